package condition

import (
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// answerOfOther answers a call about a role, or about a user who need not be the one who asks.
func (p *Principal) answerOfOther(function *rbac.Function, args []*logic.Term) *logic.Term {
	if function == rbac.Possesses {
		return logic.Bool(p.engine.possesses(args[0], args[1], args[2], p.Namespace))
	}
	user := args[0]
	byFacts := p.answerByFacts(function, user, args[1:])
	if len(p.Session.Groups)+len(p.Session.Active) == 0 && p.open == nil {
		return byFacts
	}
	// The groups and the active roles of the request count for whoever has its user's name.
	return logic.Either(logic.Test(user, logic.Equal, p.name), p.answer(function, &p.Holdings, args[1:]), byFacts)
}

func (p *Principal) answerByFacts(function *rbac.Function, user *logic.Term, args []*logic.Term) *logic.Term {
	e := p.engine
	if user.Known() {
		holdings := e.index.Holdings(rbac.Session{User: rbac.UserName(user.Value()), Namespace: p.Namespace})
		return p.answer(function, &holdings, args)
	}
	build := func() *logic.Term { return e.answerOfUnknown(function, user, args, p.Namespace) }
	// In a single request the operands and the namespace are a client's, and a server must not remember them all.
	if p.name.Known() {
		return build()
	}
	type key struct {
		function  *rbac.Function
		namespace string
		operands  [3]uint64
	}
	k := key{function: function, namespace: p.Namespace}
	for i, t := range append([]*logic.Term{user}, args...) {
		if !t.Known() && !isPartOfRequest(t) {
			return build()
		}
		k.operands[i] = t.ID()
	}
	return once(&e.known, k, build)
}

// answerOfUnknown answers a call about a user whose name is not known.
func (e *Engine) answerOfUnknown(
	function *rbac.Function, user *logic.Term, args []*logic.Term, namespace string,
) *logic.Term {
	switch function {
	case rbac.IsUser:
		f := named(user, e.index.State.Names(facts.Users))
		return logic.Bool(logic.LabelledFor(user, f, "is_user("+user.String()+")"))
	case rbac.Granted:
		return logic.Bool(e.grantedTo(user, args[0], args[1], namespace))
	}
	holders := e.holders(namespace)
	var roles []logic.Entry
	for _, role := range slices.Sorted(maps.Keys(holders)) {
		if function == rbac.RolesOf || logic.Among(args[0], role) != logic.False {
			roles = append(roles, logic.When(holders[role].include(user, role), logic.One(nil, logic.String(role)))...)
		}
	}
	if function == rbac.RolesOf {
		return logic.SetOf(roles)
	}
	return logic.Bool(logic.Contains(logic.SetOf(roles), args[0]))
}

// named tests that a term is one of some names of users.
func named(user *logic.Term, names []string) *logic.Formula {
	parts := []*logic.Formula{logic.Among(user, slices.Clone(names)...)}
	for i := 0; user.Kinds()&logic.Number != 0 && i < len(names); i++ {
		if number, ok := symbolic.NumberSpelled(names[i]); ok {
			parts = append(parts, logic.Test(user, logic.Equal, logic.Constant(number)))
		}
	}
	return logic.Or(parts...)
}

// holders are the users who hold a role: by the facts about them, or by the shape of their names.
type holders struct {
	names  []string
	shapes []*logic.Language
}

func (h *holders) include(user *logic.Term, role string) *logic.Formula {
	parts := []*logic.Formula{named(user, h.names)}
	for _, shape := range h.shapes {
		parts = append(parts, ofShape(user, shape))
	}
	return logic.LabelledFor(user, logic.Or(parts...), "holds("+user.String()+", "+facts.Quote(role)+")")
}

func ofShape(user *logic.Term, shape *logic.Language) *logic.Formula {
	return logic.Without(logic.Matches(user, shape), logic.Among(user, ""))
}

// holders returns those of each role in a namespace.
func (e *Engine) holders(namespace string) map[string]*holders {
	type key struct{ namespace string }
	if _, special := slices.BinarySearch(e.index.Namespaces(), namespace); !special {
		namespace = ""
	}
	return once(&e.known, key{namespace}, func() map[string]*holders {
		all := map[string]*holders{}
		of := func(role *rbac.Role) *holders {
			if all[role.Name] == nil {
				all[role.Name] = new(holders)
			}
			return all[role.Name]
		}
		for _, user := range e.index.State.Names(facts.Users) {
			for _, role := range e.index.Holdings(rbac.Session{User: user, Namespace: namespace}).Granting {
				of(role).names = append(of(role).names, user)
			}
		}
		for _, f := range e.index.Implicit() {
			member := rbac.Session{Groups: []string{f.Subject}, Namespace: namespace}
			for _, role := range e.index.Holdings(member).Granting {
				of(role).shapes = append(of(role).shapes, e.index.Language(f.Permission().Object))
			}
		}
		return all
	})
}

func (e *Engine) grantedTo(user, action, object *logic.Term, namespace string) *logic.Formula {
	grants := func(session rbac.Session) *logic.Formula {
		session.Namespace = namespace
		holdings := e.index.Holdings(session)
		return about(e.index.Formula(holdings.Grants()), action, object)
	}
	ofUser := func(name string) *logic.Formula { return grants(rbac.Session{User: name}) }
	parts := byName(e.index.State.Names(facts.Users), ofUser, func(names []string) *logic.Formula {
		return named(user, names)
	})
	for _, f := range e.index.Implicit() {
		isMember := ofShape(user, e.index.Language(f.Permission().Object))
		parts = append(parts, logic.And(isMember, grants(rbac.Session{Groups: []string{f.Subject}})))
	}
	return logic.Or(parts...)
}

func (e *Engine) possesses(role, action, object *logic.Term, namespace string) *logic.Formula {
	if _, special := slices.BinarySearch(e.index.Namespaces(), namespace); !special || !e.index.RolesAreScoped() {
		namespace = ""
	}
	of := func(name string) *logic.Formula {
		type key struct{ role, namespace string }
		if !e.index.Role(name).Defined() {
			return logic.False
		}
		grants := once(&e.known, key{name, namespace}, func() *logic.Formula {
			return e.index.Formula(e.index.Role(name).Closure(namespace).Grants(namespace))
		})
		return about(grants, action, object)
	}
	if name, ok := role.Value().(ast.String); ok {
		return of(string(name))
	}
	among := func(names []string) *logic.Formula { return logic.Among(role, names...) }
	return logic.Or(byName(e.index.State.Names(facts.Roles), of, among)...)
}

// byName returns, for each distinct formula of some names, that it holds and that one of its names is meant.
func byName(names []string, formula func(string) *logic.Formula, among func([]string) *logic.Formula) []*logic.Formula {
	var distinct []*logic.Formula
	sharing := map[uint64][]string{}
	for _, name := range names {
		f := formula(name)
		if sharing[f.ID()] == nil {
			distinct = append(distinct, f)
		}
		sharing[f.ID()] = append(sharing[f.ID()], name)
	}
	for i, f := range distinct {
		distinct[i] = logic.And(among(sharing[f.ID()]), f)
	}
	return distinct
}
