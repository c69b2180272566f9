package policy

import (
	"errors"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/reasoner/internal/workspace"
	"github.com/proviso/proviso/rego"
)

// Set is the policies of a workspace, compiled. It is safe for concurrent use.
type Set struct {
	Policies []*Policy // by id
	Modules  []workspace.Module
	// Helpers holds the text of each package that is no policy, by its path.
	Helpers map[string]string

	compiler  func() *ast.Compiler
	scopes    scopes
	rewritten struct {
		once     sync.Once
		compiler *ast.Compiler
		err      error
	}
}

// The roots below data that have a meaning.
var (
	policiesRoot = ast.MustParseRef("data.policies")
	provisoRoot  = ast.MustParseRef("data.proviso")
	// FactsRoot is data.facts.
	FactsRoot = ast.MustParseRef("data.facts")
	// PermittedRef is the user's own decision, which delegable rules may read.
	PermittedRef = ast.MustParseRef("data.proviso.permitted")
)

// libraryDir starts the file names of the library. No workspace file can, as those are relative.
const libraryDir = "/proviso/"

var library = sync.OnceValue(func() map[string]*ast.Module {
	modules := map[string]*ast.Module{}
	for _, name := range []string{"rbac.rego", "session.rego", "builtin.rego"} {
		text, err := fs.ReadFile(rego.Library(), name)
		if err != nil {
			panic(err) // It is embedded.
		}
		module, err := ast.ParseModule(libraryDir+name, string(text))
		if err != nil {
			panic(err)
		}
		modules[libraryDir+name] = module
	}
	return modules
})

func compile(modules []workspace.Module) *ast.Compiler {
	all := maps.Clone(library())
	for _, m := range modules {
		all[m.File] = m.Parsed
	}
	compiler := ast.NewCompiler().WithCapabilities(sandbox.Capabilities()).SetErrorLimit(0)
	compiler.Compile(all)
	return compiler
}

var libraryAlone = sync.OnceValue(func() *ast.Compiler { return compile(nil) })

// Compiler returns the policies and the role library, compiled.
func (s *Set) Compiler() *ast.Compiler { return s.compiler() }

// Rewritten returns what compile makes of the set, which it does once however many states of the facts share the set.
func (s *Set) Rewritten(compile func(*Set) (*ast.Compiler, error)) (*ast.Compiler, error) {
	r := &s.rewritten
	r.once.Do(func() { r.compiler, r.err = compile(s) })
	return r.compiler, r.err
}

// Find returns the policy with an id, or nil.
func (s *Set) Find(id string) *Policy {
	if i, ok := slices.BinarySearchFunc(s.Policies, &Policy{ID: id}, byID); ok {
		return s.Policies[i]
	}
	return nil
}

// Load compiles policies and their helpers. It reports all faults of one stage at once.
func Load(modules []workspace.Module) (*Set, error) {
	s := &Set{Modules: modules, Helpers: map[string]string{}, compiler: libraryAlone}
	if len(modules) == 0 {
		return s, nil
	}
	if err := s.declare(); err != nil {
		return nil, err
	}
	compiler := compile(modules)
	if compiler.Failed() {
		return nil, compileErrors(compiler.Errors)
	}
	s.compiler = func() *ast.Compiler { return compiler }
	var faults []error
	for _, p := range s.Policies {
		s.scopes.add(p)
		faults = append(faults, s.inspect(p)...)
	}
	if err := joinDistinct(append(faults, s.typeClashes()...)); err != nil {
		return nil, err
	}
	return s, nil
}

// declare sorts the modules into policies and helpers, and checks what their syntax shows.
func (s *Set) declare() error {
	packages := map[string][]workspace.Module{}
	for _, m := range s.Modules {
		path := m.Parsed.Package.Path.String()
		packages[path] = append(packages[path], m)
	}
	var faults []error
	for _, path := range slices.Sorted(maps.Keys(packages)) {
		modules := packages[path]
		for _, m := range modules {
			faults = append(faults, checkModule(m.Parsed)...)
		}
		if !isPolicy(modules[0].Parsed) {
			s.Helpers[path] = normalText(modules, nil)
			continue
		}
		p, err := newPolicy(modules)
		s.Policies = append(s.Policies, p)
		faults = append(faults, err)
	}
	slices.SortStableFunc(s.Policies, byID)
	for i, p := range s.Policies {
		if i > 0 && s.Policies[i-1].ID == p.ID {
			faults = append(faults, errorIn(p, "the id %s is taken by %s; give one of them another custom.id", p.ID, s.Policies[i-1].Source))
		}
	}
	return errors.Join(faults...)
}

func isPolicy(m *ast.Module) bool {
	return len(m.Package.Path) > len(policiesRoot) && m.Package.Path.HasPrefix(policiesRoot)
}

func newPolicy(modules []workspace.Module) (*Policy, error) {
	first := modules[0].Parsed.Package
	p := &Policy{Path: first.Path, Source: Place(first.Location), ID: lastName(first.Path)}
	var faults []error
	described := false
	for _, m := range modules {
		p.Files = append(p.Files, m.File)
		for _, block := range m.Parsed.Annotations {
			switch {
			case block.Scope != "package":
			case described:
				faults = append(faults, errorAt(block.Location, "the policy has METADATA at %s already; keep one block", p.Source))
			default:
				described = true
				p.Source = Place(m.Parsed.Package.Location)
				faults = append(faults, readMetadata(p, m, block))
			}
		}
		for _, rule := range m.Parsed.Rules {
			effect := slices.Index(effectNames, lastName(rule.Head.Ref()[:1]))
			if effect >= 0 && p.Rules[effect] == nil {
				p.Rules[effect] = newRule(p, Effect(effect), Place(rule.Location))
			}
		}
	}
	if err := errors.Join(faults...); err != nil {
		return p, err
	}
	return p, checkPolicy(p)
}

// code is normalText for some files.
func (s *Set) code(files []string, keep func(*ast.Rule) bool) string {
	return normalText(slices.DeleteFunc(slices.Clone(s.Modules), func(m workspace.Module) bool { return !slices.Contains(files, m.File) }), keep)
}

// normalText is the code of modules without comments, layout or file names. Unless keep is nil, it has only the rules that keep accepts.
func normalText(modules []workspace.Module, keep func(*ast.Rule) bool) string {
	texts := make([]string, len(modules))
	for i, m := range modules {
		bare := *m.Parsed
		bare.Annotations = nil
		bare.Comments = nil
		if keep != nil {
			bare.Rules = slices.DeleteFunc(slices.Clone(bare.Rules), func(rule *ast.Rule) bool { return !keep(rule) })
		}
		texts[i] = bare.String()
	}
	slices.Sort(texts)
	return strings.Join(texts, "\n")
}

// ruleKey names a rule's definitions alike before and after compiling.
func ruleKey(rule *ast.Rule) string { return rule.Ref().GroundPrefix().String() }

// lastName returns the last part of a ref, if it is a name.
func lastName(ref ast.Ref) string {
	switch v := ref[len(ref)-1].Value.(type) {
	case ast.String:
		return string(v)
	case ast.Var:
		if len(ref) == 1 {
			return string(v)
		}
	}
	return ""
}

// InLibrary reports whether a rule is Proviso's own.
func InLibrary(rule *ast.Rule) bool { return rule.Module.Package.Path.HasPrefix(provisoRoot) }
