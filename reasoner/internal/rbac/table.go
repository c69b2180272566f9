package rbac

import (
	"iter"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// scanLimit is the length up to which a scan beats a map.
const scanLimit = 8

// Table finds the grants or prohibitions that match a request. A nil Table is empty.
type Table struct {
	literal  []*facts.Fact
	patterns []*facts.Fact
	groups   []patternGroup // the patterns, grouped so that each is matched once
	// first and next form, for each action and object, a linked list of its facts in literal. They hold
	// positions plus one, so that zero ends a list. A short table has neither.
	first map[[2]string]int32
	next  []int32
}

// patternGroup is a permission with a pattern, and the facts that name it. A language is nil for a literal.
type patternGroup struct {
	facts.Permission
	actions, objects *logic.Language
	facts            []*facts.Fact
}

func (x *Index) groupPatterns(patterns []*facts.Fact) []patternGroup {
	language := func(p facts.Pattern) *logic.Language {
		if p.Literal() {
			return nil
		}
		return x.Language(p)
	}
	var groups []patternGroup
	position := map[facts.Permission]int{}
	for _, f := range patterns {
		p := f.Permission()
		i, ok := position[p]
		if !ok {
			i = len(groups)
			group := patternGroup{Permission: p, actions: language(p.Action), objects: language(p.Object)}
			groups = append(groups, group)
			position[p] = i
		}
		groups[i].facts = append(groups[i].facts, f)
	}
	return groups
}

func (g *patternGroup) matches(action, object string) bool {
	return matchesName(g.Action, g.actions, action) && matchesName(g.Object, g.objects, object)
}

func matchesName(p facts.Pattern, language *logic.Language, name string) bool {
	if language == nil {
		return p.Text == name
	}
	return language.Has(name)
}

// NewTable indexes facts that each name a permission.
func (x *Index) NewTable(list []*facts.Fact) *Table {
	if len(list) == 0 {
		return nil
	}
	t := &Table{literal: list}
	if slices.ContainsFunc(list, IsPattern) {
		t.literal = slices.DeleteFunc(slices.Clone(list), IsPattern)
		t.patterns = slices.DeleteFunc(slices.Clone(list), func(f *facts.Fact) bool { return !IsPattern(f) })
		t.groups = x.groupPatterns(t.patterns)
	}
	if len(t.literal) > scanLimit {
		t.first = make(map[[2]string]int32, len(t.literal))
		t.next = make([]int32, len(t.literal))
		for i, f := range slices.Backward(t.literal) {
			key := [2]string{f.Name, f.Object}
			t.next[i] = t.first[key]
			t.first[key] = int32(i + 1)
		}
	}
	return t
}

// IsPattern reports whether a fact's permission stands for more than one action on one object.
func IsPattern(f *facts.Fact) bool {
	p := f.Permission()
	return !p.Action.Literal() || !p.Object.Literal()
}

// Literal returns the facts that name one action and one object.
func (t *Table) Literal() []*facts.Fact {
	if t == nil {
		return nil
	}
	return t.literal
}

// Patterns returns the other facts.
func (t *Table) Patterns() []*facts.Fact {
	if t == nil {
		return nil
	}
	return t.patterns
}

// Any reports whether accept holds for some fact that matches the action and object, in any namespace.
func (t *Table) Any(action, object string, accept func(*facts.Fact) bool) bool {
	if t == nil {
		return false
	}
	if t.first == nil {
		for _, f := range t.literal {
			if f.Object == object && f.Name == action && accept(f) {
				return true
			}
		}
	}
	for i := t.first[[2]string{action, object}]; i > 0; i = t.next[i-1] {
		if accept(t.literal[i-1]) {
			return true
		}
	}
	for i := range t.groups {
		if t.groups[i].matches(action, object) && slices.ContainsFunc(t.groups[i].facts, accept) {
			return true
		}
	}
	return false
}

// Names reports whether some fact matches the action and object, in any namespace.
func (t *Table) Names(action, object string) bool {
	return t.Any(action, object, func(*facts.Fact) bool { return true })
}

// Covers reports whether some fact matches the request.
func (t *Table) Covers(action, object, namespace string) bool {
	return t.Any(action, object, func(f *facts.Fact) bool { return applies(f, namespace) })
}

// Matching yields the facts that match the request.
func (t *Table) Matching(action, object, namespace string) iter.Seq[*facts.Fact] {
	return func(yield func(*facts.Fact) bool) {
		t.Any(action, object, func(f *facts.Fact) bool { return applies(f, namespace) && !yield(f) })
	}
}

// In appends to list the facts that count in a namespace.
func (t *Table) In(list []*facts.Fact, namespace string) []*facts.Fact {
	for _, part := range [][]*facts.Fact{t.Literal(), t.Patterns()} {
		for _, f := range part {
			if applies(f, namespace) {
				list = append(list, f)
			}
		}
	}
	return list
}
