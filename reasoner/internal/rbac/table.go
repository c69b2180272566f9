package rbac

import (
	"iter"
	"maps"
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
	shapes   []shape // the patterns, each once
	// first and next chain the literal facts with one action and object, by position plus one.
	first map[[2]string]int32
	next  []int32
}

// shape is a permission with a pattern, and the facts that name it. A language is nil for a literal.
type shape struct {
	facts.Permission
	actions, objects *logic.Language
	facts            []*facts.Fact
}

func (x *Index) shapesOf(patterns []*facts.Fact) []shape {
	language := func(p facts.Pattern) *logic.Language {
		if p.Literal() {
			return nil
		}
		return x.Language(p)
	}
	var shapes []shape
	position := map[facts.Permission]int{}
	for _, f := range patterns {
		p := f.Permission()
		i, ok := position[p]
		if !ok {
			i = len(shapes)
			shapes = append(shapes, shape{Permission: p, actions: language(p.Action), objects: language(p.Object)})
			position[p] = i
		}
		shapes[i].facts = append(shapes[i].facts, f)
	}
	return shapes
}

func (s *shape) matches(action, object string) bool {
	return (s.actions == nil && s.Action.Text == action || s.actions != nil && s.actions.Has(action)) &&
		(s.objects == nil && s.Object.Text == object || s.objects != nil && s.objects.Has(object))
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
		t.shapes = x.shapesOf(t.patterns)
	}
	if len(t.literal) > scanLimit {
		t.first = make(map[[2]string]int32, len(t.literal))
		t.next = make([]int32, len(t.literal))
		for i, f := range slices.Backward(t.literal) {
			key := [2]string{f.Name, f.Object}
			t.next[i], t.first[key] = t.first[key], int32(i+1)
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
	for i := range t.shapes {
		if t.shapes[i].matches(action, object) && slices.ContainsFunc(t.shapes[i].facts, accept) {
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

// Formula returns the condition on action and object under which one of the facts matches.
func (x *Index) Formula(list []*facts.Fact) *logic.Formula {
	if len(list) == 1 {
		p := list[0].Permission()
		return logic.And(x.Test(ActionVar, p.Action), x.Test(ObjectVar, p.Object))
	}
	objects := map[string][]string{} // of the literal facts, by action
	var parts []*logic.Formula
	for _, f := range list {
		if p := f.Permission(); IsPattern(f) {
			parts = append(parts, logic.And(x.Test(ActionVar, p.Action), x.Test(ObjectVar, p.Object)))
		} else {
			objects[f.Name] = append(objects[f.Name], f.Object)
		}
	}
	for _, action := range slices.Sorted(maps.Keys(objects)) {
		parts = append(parts, logic.And(logic.In(ActionVar, action), logic.In(ObjectVar, objects[action]...)))
	}
	return logic.Gather(parts...)
}
