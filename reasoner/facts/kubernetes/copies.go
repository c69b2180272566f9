package kubernetes

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// definition is one manifest of a role or binding.
type definition struct {
	at      facts.Source
	content []string // all that bears on access, other than labels
	labels  map[string]string
}

// ConflictError is the fault of an object that is defined in more than one way. Which of them
// a cluster ends up with depends on the order of applying them.
type ConflictError struct {
	// Variants holds, for each way, the places that define the object so.
	Variants [][]facts.Source
	faults   []error
}

func (e *ConflictError) Error() string { return errors.Join(e.faults...).Error() }

// Unwrap returns a [facts.Error] for each way but the first.
func (e *ConflictError) Unwrap() []error { return e.faults }

// define reports whether the object is new.
func (r *reader) define(o object, d definition) bool {
	if o.name == "" {
		return true
	}
	d.at = o.at
	slices.Sort(d.content)
	d.content = slices.Compact(d.content)
	if r.tolerant {
		return r.tolerate(o, d)
	}
	r.defined[o.identity] = append(r.defined[o.identity], d)
	return len(r.defined[o.identity]) == 1
}

// tolerate is define for another tool's object. Every way in which it is defined counts.
func (r *reader) tolerate(o object, d definition) bool {
	first, repeated := r.tolerated[o.identity]
	if !repeated {
		r.tolerated[o.identity] = d
		return true
	}
	if slices.Equal(first.content, d.content) && maps.Equal(first.labels, d.labels) {
		return false
	}
	r.warn(ruleManifest, o.at, "%s %s is defined in more than one way, and is read as having what any of them has",
		o.kind, o.qualified())
	return true
}

// compareCopies refuses the objects whose copies differ. It runs last, as a label matters only if a selector reads it.
func (r *reader) compareCopies() {
	var repeated []identity
	for id, copies := range r.defined {
		if len(copies) > 1 {
			repeated = append(repeated, id)
		}
	}
	slices.SortFunc(repeated, func(a, b identity) int {
		return strings.Compare(a.kind+" "+a.qualified(), b.kind+" "+b.qualified())
	})
	for _, id := range repeated {
		conflict := &ConflictError{Variants: r.variants(r.defined[id])}
		for _, places := range conflict.Variants[1:] {
			conflict.faults = append(conflict.faults, facts.Errorf(places[0],
				"%s %s is defined differently at %s; keep one, read each with its own -w, or render overlays first",
				id.kind, id.qualified(), conflict.Variants[0][0]))
		}
		if conflict.faults != nil {
			r.faults = append(r.faults, conflict)
		}
	}
}

// variants groups the copies of an object that mean the same.
func (r *reader) variants(copies []definition) [][]facts.Source {
	var variants [][]facts.Source
	position := map[string]int{}
	for _, d := range copies {
		labels := maps.Clone(d.labels)
		maps.DeleteFunc(labels, func(key, _ string) bool {
			return !strings.Contains(key, aggregateTo) && !slices.Contains(r.selectorKeys, key)
		})
		meaning := fmt.Sprintf("%q %q", d.content, labels)
		i, seen := position[meaning]
		if !seen {
			i = len(variants)
			position[meaning] = i
			variants = append(variants, nil)
		}
		variants[i] = append(variants[i], d.at)
	}
	return variants
}

func keysOf(selectors []selector) (keys []string) {
	for _, s := range selectors {
		for _, requirement := range s.requirements {
			keys = append(keys, requirement.key)
		}
	}
	return keys
}
