package analysis

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// accepted returns the condition under which a side accepts the session: its active roles are held, and not barred.
func (o *openAccess) accepted(side int) *logic.Formula {
	return o.InAllNamespaces(func(views []*View) *logic.Formula {
		v := views[side]
		parts := []*logic.Formula{logic.Not(v.barred)}
		for _, role := range o.roles {
			parts = append(parts, logic.Or(logic.Not(isSet(activeVar(role))), v.Holds(role)))
		}
		return logic.And(parts...)
	})
}

func bind(b logic.Bindings, variable func(string) logic.Var, all, chosen []string) {
	for _, name := range all {
		b[variable(name)] = logic.Constant(ast.Boolean(slices.Contains(chosen, name)))
	}
}

// bindings gives the variables of the groups, and perhaps those of the roles, their values in a session.
func (o *openAccess) bindings(s session, withRoles bool) logic.Bindings {
	b := logic.Bindings{}
	bind(b, groupVar, o.groups, s.groups)
	if withRoles {
		bind(b, activeVar, o.roles, s.roles)
	}
	return b
}

// exactly returns the condition that the session is this one.
func (o *openAccess) exactly(s session) *logic.Formula {
	var parts []*logic.Formula
	for _, group := range o.groups {
		added := ast.Boolean(slices.Contains(s.groups, group))
		parts = append(parts, logic.Compare(groupVar(group), logic.Equal, added))
	}
	for _, role := range o.roles {
		parts = append(parts, logic.Compare(activeVar(role), logic.Equal, ast.Boolean(slices.Contains(s.roles, role))))
	}
	return logic.And(parts...)
}

// smallest returns a session in which a formula may hold, and that has no group or role to spare.
// It needs no values for the rest of the request, so it also works where that is undecided.
func (o *openAccess) smallest(f *logic.Formula) session {
	var needed func(variable func(string) logic.Var, names []string) []string
	needed = func(variable func(string) logic.Var, names []string) []string {
		if len(names) == 0 {
			return nil
		}
		none := logic.Bindings{}
		bind(none, variable, names, nil)
		if without := f.Substitute(none); o.Possible(without) {
			f = without
			return nil
		}
		if len(names) == 1 {
			f = f.Assign(variable(names[0]), ast.Boolean(true))
			return slices.Clone(names)
		}
		// The later names are given up first, so that the first are kept.
		later := needed(variable, names[len(names)/2:])
		return append(needed(variable, names[:len(names)/2]), later...)
	}
	groups := needed(groupVar, o.groups)
	return session{groups, needed(activeVar, o.roles)}
}
