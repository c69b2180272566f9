package policy

import (
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// libraryCache lets the Go index answer for the role library. OPA looks in its cache before it evaluates
// a function, and this cache has a value for every call of the library. If a later OPA stopped
// looking there, the Rego would run instead, and give the same answers more slowly.
type libraryCache struct {
	index *rbac.Index
	in    *Input
	rule  *Rule
	rest  topdown.VirtualCache // made when first needed
}

// LibraryCache returns a cache under which the Go index answers a rule's calls of the
// role library. Queries on the same input may share it, one at a time.
func (e *Evaluator) LibraryCache(rule *Rule, in *Input) topdown.VirtualCache {
	return &libraryCache{index: e.Index, in: in, rule: rule}
}

func (s *libraryCache) Get(key ast.Ref) (*ast.Term, bool) {
	operator, _ := key[0].Value.(ast.Ref)
	if function := rbac.FunctionAt(operator); function != nil {
		call := function.Call(key[1:])
		holdings := func() rbac.Holdings { return s.index.Holdings(s.in.Session(s.rule.Effect, call.User)) }
		return ast.NewTerm(call.Answer(s.index, s.in.Namespace, holdings)), false
	}
	if s.rest == nil {
		return nil, false
	}
	return s.rest.Get(key)
}

func (s *libraryCache) others() topdown.VirtualCache {
	if s.rest == nil {
		s.rest = topdown.NewVirtualCache()
	}
	return s.rest
}

func (s *libraryCache) Put(key ast.Ref, value *ast.Term) { s.others().Put(key, value) }
func (s *libraryCache) Push()                            { s.others().Push() }
func (s *libraryCache) Pop()                             { s.others().Pop() }
func (s *libraryCache) Keys() []ast.Ref                  { return s.others().Keys() }
