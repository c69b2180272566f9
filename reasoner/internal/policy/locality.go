package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Locality says which facts about users and roles a rule may read beyond the
// requester's own record and the roles that the requester holds. It may say too much, never too little.
type Locality struct {
	Attributes bool // of other users
	Roles      bool // what roles possess that the requester may not hold
	Anything   bool
}

// Locality returns what all permits and forbids may read.
func (s *Set) Locality() Locality {
	var l Locality
	for _, p := range s.Policies {
		for _, r := range p.Rules {
			if r != nil && r.Effect != Delegable {
				l.Attributes = l.Attributes || r.Reads.Locality.Attributes
				l.Roles = l.Roles || r.Reads.Locality.Roles
				l.Anything = l.Anything || r.Reads.Locality.Anything
			}
		}
	}
	return l
}

var (
	inputUser = ast.MustParseRef("input.user")
	// requester stands in a path for the user who asks.
	requester = ast.VarTerm("requester")
)

func (v value) isRequester() bool { return v.path.Equal(inputUser) }

func every(values []value, is func(value) bool) bool {
	return !slices.ContainsFunc(values, func(v value) bool { return !is(v) })
}

// notePath notes a path into data.facts.
func (l *Locality) notePath(path ast.Ref) {
	user := len(UsersRoot) // the position of the user's name
	switch {
	case len(path) >= user && path[user-1].Value == ast.String("objects"):
	case !path.HasPrefix(UsersRoot) || len(path) == user:
		l.Anything = true
	case path[user].Equal(requester):
	case len(path) > user+2 && path[user+1].Value == ast.String("attributes"):
		l.Attributes = true
	default:
		l.Anything = true
	}
}

// noteCall notes a call of the role library by its first operand.
func (l *Locality) noteCall(function *rbac.Function, first []value) {
	switch {
	case function.Operands[0] == rbac.RoleOperand:
		l.Roles = l.Roles || !every(first, func(v value) bool { return v.held })
	case every(first, value.isRequester):
	case function.Reads == rbac.ReadsAttribute:
		l.Attributes = true
	default:
		l.Anything = true
	}
}
