package document

import (
	"errors"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// program is the Rego that OPA must see to evaluate the computed rules.
type program struct {
	reads
	computed []*ast.Rule
	modules  []*ast.Module
}

// reads errs on the side of too much in saying what some rules depend on.
type reads struct {
	words    map[string]bool // each variable and string, which may name a rule
	allFacts bool            // data.facts is read as a whole
	helpers  []*ast.Module
	faults   []error
}

// newProgram leaves out the plain rules that nothing reads, and replaces those
// that alone make up a section by one literal, taken from the tree known.
func newProgram(modules, helpers []*ast.Module, computed []*ast.Rule, known *tree.Node) (*program, error) {
	p := &program{computed: computed, reads: reads{words: map[string]bool{}}}
	mixed := map[string]bool{}
	for _, rule := range computed {
		mixed[rootOf(rule)] = true
		p.scanRule(rule, helpers)
	}
	for _, module := range modules {
		if path := module.Package.Path; len(path) > len(factsRoot) {
			mixed[scalarText(path[len(factsRoot)])] = true
		}
		p.scanImports(module, helpers)
	}
	if err := errors.Join(p.faults...); err != nil {
		return nil, err
	}
	literals := ast.MustParseModule("package facts")
	for _, pair := range known.Pairs {
		if name := pair.Key.Text; !mixed[name] && (p.allFacts || p.words[name]) {
			at := &ast.Location{File: pair.Key.Source.File, Row: pair.Key.Source.Line}
			head := ast.RefHead(ast.Ref{ast.VarTerm(name).SetLocation(at)}, termOf(pair.Value).SetLocation(at))
			literals.Rules = append(literals.Rules, &ast.Rule{Head: head, Body: ast.MustParseBody("true"),
				Module: literals, Location: at})
		}
	}
	p.modules = append([]*ast.Module{literals}, p.helpers...)
	for _, module := range modules {
		kept := *module
		kept.Comments = nil
		kept.Annotations = nil
		kept.Rules = slices.DeleteFunc(slices.Clone(module.Rules), func(rule *ast.Rule) bool {
			root := rootOf(rule)
			read := p.allFacts || p.words[root] || len(module.Package.Path) > len(factsRoot)
			return plain(rule) && (!mixed[root] || !read)
		})
		p.modules = append(p.modules, &kept)
	}
	return p, nil
}

func (r *reads) scanImports(module *ast.Module, helpers []*ast.Module) {
	for _, imported := range module.Imports {
		r.scan(imported.Path, helpers)
	}
}

func (r *reads) scanRule(rule *ast.Rule, helpers []*ast.Module) {
	for _, step := range rule.Head.Ref()[1:] {
		if !ast.IsScalar(step.Value) {
			r.scan(step, helpers)
		}
	}
	for ; rule != nil; rule = rule.Else {
		r.scan(headValue(rule), helpers)
		r.scan(rule.Body, helpers)
	}
}

func (r *reads) scan(x any, helpers []*ast.Module) {
	ast.WalkTerms(x, func(t *ast.Term) bool {
		switch v := t.Value.(type) {
		case ast.Var:
			r.words[string(v)] = true
		case ast.String:
			r.words[string(v)] = true
		case ast.Ref:
			r.follow(v, t.Location, helpers)
		}
		return false
	})
}

// follow takes in the helpers that a reference may reach. One that reaches
// nothing would be undefined, and the facts that rest on it would vanish.
func (r *reads) follow(ref ast.Ref, at *ast.Location, helpers []*ast.Module) {
	if ref.HasPrefix(ast.InputRootRef) {
		r.faults = append(r.faults, errorAt(at,
			"facts cannot depend on input, as they are the same for every request; "+
				"move this rule to a policy, or to a package that the facts do not use"))
	}
	if !ref.HasPrefix(ast.DefaultRootRef) {
		return
	}
	prefix := ref.GroundPrefix()
	meets := func(path ast.Ref) bool { return path.HasPrefix(prefix) || prefix.HasPrefix(path) }
	found := meets(factsRoot)
	r.allFacts = r.allFacts || factsRoot.HasPrefix(prefix)
	for _, helper := range helpers {
		if !meets(helper.Package.Path) {
			continue
		}
		found = true
		if !slices.Contains(r.helpers, helper) {
			r.helpers = append(r.helpers, helper)
			r.scanImports(helper, helpers)
			for _, rule := range helper.Rules {
				r.scanRule(rule, helpers)
			}
		}
	}
	if !found {
		r.faults = append(r.faults, errorAt(at,
			"facts cannot depend on %v; they can use package facts and the workspace's helper packages only", prefix))
	}
}

func errorAt(at *ast.Location, format string, args ...any) error {
	err := facts.Errorf(facts.Source{File: "package facts"}, format, args...)
	if at != nil && at.File != "" {
		err.Source = facts.Source{File: at.File, Line: at.Row}
		err.Column = at.Col
	}
	return err
}
