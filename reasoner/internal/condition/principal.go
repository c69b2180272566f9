package condition

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// principalVar stands for the roles and grants of who asks, until a [Principal] is put in its place.
var principalVar = logic.Var{Name: "principal", Type: logic.Object, Rank: logic.MaxRank}

// Principal is a user in a namespace, with the roles and grants that the user has there.
type Principal struct {
	Session rbac.Session
	rbac.Holdings
	engine *Engine
	name   *logic.Term
	open   *Open
}

// Open is roles and grants that depend on unknowns, such as which groups a request names.
type Open struct {
	Roles  map[string]*logic.Formula // when each role counts
	Grants *logic.Formula            // on the action and the object, too
}

// With returns a principal that answers from open, in place of its own roles and grants.
func (p *Principal) With(open *Open) *Principal {
	other := *p
	other.open = open
	return &other
}

// answer answers a call about roles or grants. The operands are those after the user.
func (o *Open) answer(function *rbac.Function, args []*logic.Term) *logic.Term {
	if function == rbac.Granted {
		return logic.Bool(about(o.Grants, args[0], args[1]))
	}
	if function == rbac.Holds {
		if role, ok := args[0].Value().(ast.String); ok {
			return logic.Bool(cmp.Or(o.Roles[string(role)], logic.False))
		}
	}
	var roles []logic.Entry
	for _, role := range slices.Sorted(maps.Keys(o.Roles)) {
		roles = append(roles, logic.When(o.Roles[role], logic.One(nil, logic.String(role)))...)
	}
	if function == rbac.RolesOf {
		return logic.SetOf(roles)
	}
	return logic.Bool(logic.Contains(logic.SetOf(roles), args[0]))
}

// Principal resolves a session.
func (e *Engine) Principal(session rbac.Session) *Principal {
	return &Principal{
		Session:  session,
		Holdings: e.index.Holdings(session),
		engine:   e,
		name:     logic.Variable(rbac.UserVar),
	}
}

// As returns the principal of another user who holds the same roles.
func (p *Principal) As(user string, own []*facts.Fact) Principal {
	other := *p
	other.Session.User = user
	other.Own = own
	return other
}

// Without returns the user as they would be if some of their roles were not theirs.
func (p *Principal) Without(roles ...string) *Principal {
	other := *p
	lost := func(r *rbac.Role) bool { return slices.Contains(roles, r.Name) }
	other.Granting = slices.DeleteFunc(slices.Clone(p.Granting), lost)
	return &other
}

// Fill returns a shared outcome as it is for this principal.
func (p *Principal) Fill(o Outcome) Outcome {
	if o.Holds.Tests(principalVar) || o.Fails.Tests(principalVar) || o.faults.Tests(principalVar) {
		o = o.substitute(logic.Bindings{principalVar: logic.Handle(p)})
	}
	o.Faulty = o.faults != logic.False
	o.Roles = nil
	for _, role := range o.asked {
		if p.Granting.Has(role) {
			o.Roles = append(o.Roles, role)
		}
	}
	return o
}

// waiting returns a function of the role library whose first operand is the principal, and which
// is answered as soon as that is known. If the call is about who asks, it has no operand for the user.
func waiting(function *rbac.Function, own bool) *logic.Function {
	f := &logic.Function{Name: function.Name, Result: logic.Boolean, Total: true}
	if own {
		f.Name = ownPrefix + f.Name
	}
	if function.Result == rbac.RolesResult {
		f.Result = logic.Set
		f.Members = logic.Text
	}
	f.Compute = func([]ast.Value) *logic.Term { return nil } // A principal is no value.
	f.Simplify = func(args []*logic.Term) *logic.Term {
		p, known := args[0].Payload().(*Principal)
		switch {
		case !known:
			return nil
		case own:
			return p.answer(function, &p.Holdings, args[1:])
		}
		return p.answerOfOther(function, args[1:])
	}
	return f
}

const ownPrefix = "own "

// readsHeldRoles reports whether a function is one that [waiting] made, and gives more for more roles.
func readsHeldRoles(f *logic.Function) bool {
	function := rbac.FunctionNamed(strings.TrimPrefix(f.Name, ownPrefix))
	return function != nil && function.Reads.Has(rbac.ReadsHeldRoles)
}

// answer answers a call about a user whose holdings are known. The operands are those after the user.
func (p *Principal) answer(function *rbac.Function, h *rbac.Holdings, args []*logic.Term) *logic.Term {
	if p.open != nil && h == &p.Holdings && function != rbac.IsUser {
		return p.open.answer(function, args)
	}
	switch function {
	case rbac.RolesOf:
		return logic.Constant(rbac.RoleSet(h.Granting))
	case rbac.IsUser:
		return logic.Bool(logic.Const(len(h.Own) > 0))
	case rbac.Holds:
		if role, ok := args[0].Value().(ast.String); ok {
			return logic.Bool(logic.Const(h.Granting.Has(string(role))))
		}
		return logic.Bool(logic.Among(args[0], h.Granting.Names()...))
	}
	action, knownAction := args[0].Value().(ast.String)
	object, knownObject := args[1].Value().(ast.String)
	if knownAction && knownObject {
		return logic.Bool(logic.Const(h.Granted(string(action), string(object))))
	}
	return logic.Bool(about(p.engine.index.Formula(h.Grants()), args[0], args[1]))
}

// about moves a condition on the action and the object of the request to two terms, which must be names.
func about(f *logic.Formula, action, object *logic.Term) *logic.Formula {
	bindings := logic.Bindings{}
	for v, t := range map[logic.Var]*logic.Term{rbac.ActionVar: action, rbac.ObjectVar: object} {
		if own, _ := t.Var(); own != v {
			bindings[v] = t
		}
	}
	return logic.And(logic.Is(action, logic.Text), logic.Is(object, logic.Text), f.Substitute(bindings))
}
