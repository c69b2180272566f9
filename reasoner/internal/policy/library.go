package policy

import (
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Call is a call of the role library, with its operands read as names.
type Call struct {
	Function string
	// Subject is the user or, for possesses, the role. A and B are the role, or the action and object.
	Subject, A, B string
	// Mistyped is set if an operand is no name, which makes a predicate false.
	Mistyped bool
}

// UserName returns the user that a value names. OPA's stores find the user "7" under the number 7 too.
func UserName(value ast.Value) string {
	if n, ok := value.(ast.Number); ok {
		return string(n)
	}
	name, _ := value.(ast.String)
	return string(name)
}

// NewCall reads the operands of any function but is_in.
func NewCall(function string, operands []*ast.Term) Call {
	c := Call{Function: function, Subject: UserName(operands[0].Value)}
	for i, into := range []*string{&c.Subject, &c.A, &c.B}[:len(operands)] {
		if name, ok := operands[i].Value.(ast.String); ok {
			*into = string(name)
		} else if i > 0 || function == "possesses" {
			c.Mistyped = true
		}
	}
	return c
}

// Answer returns what the Rego library does, from the Go index. The standing is
// that of the call's user, and is not asked for where the call has none.
func (c Call) Answer(x *rbac.Index, namespace string, standing func() *rbac.Holdings) ast.Value {
	switch {
	case c.Function == "roles_of":
		return rbac.RoleSet(standing().Granting)
	case c.Mistyped:
		return ast.Boolean(false)
	case c.Function == "holds":
		return ast.Boolean(standing().Granting.Has(c.A))
	case c.Function == "granted":
		return ast.Boolean(standing().Granted(c.A, c.B))
	case c.Function == "possesses":
		return ast.Boolean(x.Role(c.Subject).Closure(namespace).Possess(c.A, c.B, namespace))
	}
	return ast.Boolean(len(x.State.About(facts.Users, c.Subject)) > 0)
}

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
	if operator, ok := key[0].Value.(ast.Ref); ok && operator.HasPrefix(LibraryRoot) && lastName(operator) != "is_in" {
		call := NewCall(lastName(operator), key[1:])
		return ast.NewTerm(call.Answer(s.index, s.in.Namespace, func() *rbac.Holdings {
			standing := s.index.Holdings(s.in.Session(s.rule.Effect, call.Subject))
			return &standing
		})), false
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
