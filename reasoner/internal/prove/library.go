package prove

import (
	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/proof"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// libraryCall is a call of the role library, as a policy makes it.
type libraryCall struct {
	*prover
	args    []*ast.Term
	session rbac.Session // of the first argument, if that is a user
	isTrue  bool
	at      facts.Source
}

// name returns an argument as a claim spells it.
func (c libraryCall) name(i int) string { return keyName(c.args[i]) }

// libraryOrigins has, for each of [rbac.Functions], the function that explains its value by facts.
var libraryOrigins = map[*rbac.Function]func(libraryCall) proof.Origin{
	rbac.Holds: func(c libraryCall) proof.Origin {
		return proof.Origin{Via: c.holds(c.session, c.name(1), c.at)}
	},
	rbac.RolesOf: func(c libraryCall) proof.Origin {
		all := func() []*proof.Node { return c.roles(c.session, c.at) }
		member := func(role *ast.Term) []*proof.Node { return c.holds(c.session, keyName(role), c.at) }
		o := proof.SetOrigin(all, member)
		o.Exists = proof.Nothing
		o.Transparent = true
		return o
	},
	rbac.Possesses: func(c libraryCall) proof.Origin {
		return proof.Origin{Via: c.possesses(c.name(0), c.name(1), c.name(2), c.at)}
	},
	rbac.Granted: func(c libraryCall) proof.Origin {
		return proof.Origin{Via: c.granted(c.session, c.name(1), c.name(2), c.at)}
	},
	rbac.IsUser: func(c libraryCall) proof.Origin {
		return proof.Origin{Via: c.exists(facts.Users, c.name(0), c.at)}
	},
	rbac.IsIn: func(c libraryCall) proof.Origin {
		wanted := facts.Fact{
			Kind:    facts.UserAttribute,
			Subject: c.name(0),
			Name:    rbac.IsIn.Attribute,
			Value:   c.args[1].String(),
		}
		return proof.Origin{Via: c.hasAttribute(wanted, c.isTrue, c.at)}
	},
}

// Explains implements [proof.Plugin].
func (r *ruleProver) Explains(function ast.Ref) bool { return rbac.FunctionAt(function) != nil }

// Call implements [proof.Plugin].
func (r *ruleProver) Call(function ast.Ref, args []*ast.Term, value *ast.Term, at facts.Source) proof.Origin {
	return libraryOrigins[rbac.FunctionAt(function)](libraryCall{
		prover:  r.prover,
		args:    args,
		session: r.decision.Input.Session(r.rule.Effect, keyName(args[0])),
		isTrue:  value.Equal(ast.InternedTerm(true)),
		at:      at,
	})
}
