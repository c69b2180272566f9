package policy

import (
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// shortcut is OPA's cache of the values of rules and calls, in which every call of
// the role library seems to have been made already. If OPA stopped asking it in
// this way, the Rego would run instead, and answer the same more slowly.
type shortcut struct {
	index *rbac.Index
	in    *Input
	rule  *Rule
	rest  topdown.VirtualCache // made when first needed
}

// Shortcut returns a cache under which the Go index answers a rule's calls of the
// role library. Queries on the same input may share it, one at a time.
func (e *Evaluator) Shortcut(rule *Rule, in *Input) topdown.VirtualCache {
	return &shortcut{index: e.Index, in: in, rule: rule}
}

func (s *shortcut) Get(key ast.Ref) (*ast.Term, bool) {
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

func (s *shortcut) others() topdown.VirtualCache {
	if s.rest == nil {
		s.rest = topdown.NewVirtualCache()
	}
	return s.rest
}

func (s *shortcut) Put(key ast.Ref, value *ast.Term) { s.others().Put(key, value) }
func (s *shortcut) Push()                            { s.others().Push() }
func (s *shortcut) Pop()                             { s.others().Pop() }
func (s *shortcut) Keys() []ast.Ref                  { return s.others().Keys() }
