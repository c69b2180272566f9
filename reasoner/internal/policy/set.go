package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Module is a Rego file, parsed with its annotations.
type Module struct {
	File   string
	Text   string
	Parsed *ast.Module
}

// Set is the policies of a workspace, compiled. It is safe for concurrent use.
type Set struct {
	Policies []*Policy // by id
	Modules  []Module
	// Helpers holds the text of each package that is no policy, by its path.
	Helpers map[string]string

	compiler func() *ast.Compiler
	scopes   scopeIndex
}

// Compiler returns the policies and the role library, compiled.
func (s *Set) Compiler() *ast.Compiler { return s.compiler() }

// Find returns the policy with an id, or nil.
func (s *Set) Find(id string) *Policy {
	if i, ok := slices.BinarySearchFunc(s.Policies, &Policy{ID: id}, byID); ok {
		return s.Policies[i]
	}
	return nil
}

// Load compiles policies and their helpers. It reports all faults of one stage at once.
func Load(modules []Module) (*Set, error) {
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
	faults = append(faults, s.checkContextTypes()...)
	if err := joinDistinct(faults); err != nil {
		return nil, err
	}
	return s, nil
}
