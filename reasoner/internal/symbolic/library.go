package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file translates calls of the role library that have unknown operands.

// libraryTest returns the condition under which a call is true, or nil.
func (t *translator) libraryTest(name string, terms []*ast.Term) *logic.Formula {
	args := make([]operand, len(terms))
	for i, term := range terms {
		v, isVar := t.variable(term)
		text, isText := term.Value.(ast.String)
		switch isUser := i == 0 && name != possessesCall; {
		case isVar && v == rbac.UserVar && isUser:
			args[i].name = standIn
		case isVar && v.Type == logic.Number && isUser, !isVar && !ast.IsConstant(term.Value):
			return nil
		case isVar && (v.Type == logic.Text || v.Type == logic.Name):
			args[i].v = v
		case isText:
			args[i].name = string(text)
		case isUser && !isVar:
			args[i].name = rbac.UserName(term.Value)
		default:
			return logic.False
		}
	}
	switch name {
	case possessesCall:
		return t.possesses(args[0], args[1], args[2])
	case isUserCall:
		if args[0].v != (logic.Var{}) {
			return logic.Labelled(t.isUser().Rename(map[logic.Var]logic.Var{rbac.UserVar: args[0].v}), "is_user("+args[0].v.Name+")")
		}
		return logic.Const(t.call(name, []*ast.Term{ast.StringTerm(args[0].name)}) == ast.Boolean(true))
	case holdsCall:
		return t.holds(args[0], args[1])
	}
	if args[0].name == standIn {
		return ownGrant{args[1], args[2], name == carriedCall}.test()
	}
	return t.forUser(args[0], question{kind: everything}, func(s *rbac.Holdings) *logic.Formula {
		return about(t.index.Formula(s.Grants()), args[1], args[2])
	})
}

func (t *translator) holds(user, role operand) *logic.Formula {
	if role.v != (logic.Var{}) {
		return t.forUser(user, question{kind: allRoles}, func(s *rbac.Holdings) *logic.Formula { return logic.In(role.v, s.Granting.Names()...) })
	}
	f := t.forUser(user, question{kind: holdsRole, a: role.name}, func(s *rbac.Holdings) *logic.Formula { return logic.Const(s.Granting.Has(role.name)) })
	return logic.Labelled(f, "holds("+user.v.Name+", "+facts.Quote(role.name)+")")
}

// roleSets returns the cases of roles_of for an unknown name.
func (t *translator) roleSets(v logic.Var) ([]choice, bool) {
	rolesOf := func(user string) *ast.Term { return ast.NewTerm(t.call(rolesCall, []*ast.Term{ast.StringTerm(user)})) }
	if v == rbac.UserVar {
		return only(rolesOf(standIn)), true
	}
	if len(t.index.Implicit()) > 0 {
		return nil, false
	}
	known := t.knownUsers()
	cases := []choice{{when: logic.Not(logic.In(v, slices.Clone(known)...)), value: ast.SetTerm()}}
	for _, user := range known {
		cases = append(cases, choice{when: logic.In(v, user), value: rolesOf(user)})
	}
	return t.byValue(cases), true
}

// knownUsers returns the users in the facts, and the one who asks if the request gives them groups or roles.
func (t *task) knownUsers() []string {
	known := t.index.State.Names(facts.Users)
	if t.isSelf(t.in.User) && t.in.User != standIn && !slices.Contains(known, t.in.User) {
		return append(slices.Clone(known), t.in.User)
	}
	return known
}

func (t *translator) possesses(role, action, object operand) *logic.Formula {
	where := t.roleNamespace()
	of := func(name string) *logic.Formula {
		return about(t.index.Formula(t.index.Role(name).Closure(where).Grants(where)), action, object)
	}
	if role.v == (logic.Var{}) {
		return of(role.name)
	}
	return byName(role.v, t.index.State.Names(facts.Roles), of)
}

// forUser returns what test makes of the standing of the user that the operand names.
func (t *translator) forUser(user operand, q question, test func(*rbac.Holdings) *logic.Formula) *logic.Formula {
	of := func(name string) *logic.Formula { return test(t.standing(name, q)) }
	if user.v == (logic.Var{}) {
		return of(user.name)
	}
	known := t.knownUsers()
	var strangers []*logic.Formula
	for _, f := range t.index.Implicit() {
		standing := t.index.Holdings(rbac.Session{Groups: []string{f.Subject}, Namespace: t.namespace()})
		strangers = append(strangers, logic.And(t.index.Test(user.v, f.Permission().Object), test(&standing)))
	}
	if len(strangers) == 0 {
		return byName(user.v, known, of)
	}
	return logic.Or(byName(user.v, known, of), logic.Without(logic.Or(strangers...), logic.In(user.v, slices.Clone(known)...)))
}

// byName returns the condition that v is one of the names and that name's formula holds.
func byName(v logic.Var, names []string, formula func(string) *logic.Formula) *logic.Formula {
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
		distinct[i] = logic.And(logic.In(v, sharing[f.ID()]...), f)
	}
	return logic.Or(distinct...)
}
