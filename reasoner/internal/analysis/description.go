package analysis

import (
	"cmp"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Permission is an action on an object, each a name or a pattern. No namespace means all.
type Permission struct{ Action, Object, Namespace string }

// Description says that a request pattern is permitted, under a condition and but for exceptions.
type Description struct {
	Permission
	Condition string
	Except    []Permission
}

// Describe returns the line in the form that results have.
func (l *Line) Describe() Description {
	out := Description{Permission: Permission{l.Action.String(), l.Object.String(), l.Namespace.Name}}
	// In a column, * is a wildcard. So a plain name that has one is spelled out in the condition.
	parts := []*logic.Formula{l.needs()}
	if l.Action.looksLikePattern() {
		parts = append(parts, l.Action.test(rbac.ActionVar))
	}
	if l.Object.looksLikePattern() {
		parts = append(parts, l.Object.test(rbac.ObjectVar))
	}
	parts = append(parts, l.Condition)
	narrower := func(inner, outer NameSet) string {
		if inner == (NameSet{}) {
			return outer.String()
		}
		return inner.String()
	}
	for _, c := range l.except {
		if c.Action.looksLikePattern() || c.Object.looksLikePattern() {
			parts = append(parts, logic.Not(c.Test()))
			continue
		}
		exception := Permission{
			narrower(c.Action, l.Action),
			narrower(c.Object, l.Object),
			cmp.Or(c.Namespace.Name, l.Namespace.Name),
		}
		out.Except = append(out.Except, exception)
	}
	if whole := logic.And(parts...); whole != logic.True {
		out.Condition = condition.Spell(whole)
	}
	return out
}

// Phrase returns "modify records in paris if context.amount > 5".
func (l *Line) Phrase() string {
	out := l.Describe()
	text := wording.Permission(out.Action, out.Object) + wording.In(out.Namespace)
	if out.Condition != "" {
		text += " if " + out.Condition
	}
	return text
}
