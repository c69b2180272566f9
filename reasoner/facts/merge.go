package facts

import (
	"cmp"
	"errors"
	"slices"
)

// scanLimit is the length up to which a scan for repeats beats a map.
const scanLimit = 12

// merge drops, in place, the repeats among facts about one subject, and adds their conflicts to faults.
func merge(own []*Fact, faults []error) ([]*Fact, []error) {
	if len(own) == 1 && own[0].Kind.About() != Rules {
		return own, faults
	}
	var seen map[Fact]*Fact
	if len(own) > scanLimit {
		seen = make(map[Fact]*Fact, len(own))
	}
	kept := own[:0]
	for _, f := range own {
		var first *Fact
		key := conflictKey(f)
		if seen != nil {
			first = seen[key]
			if first == nil {
				seen[key] = f
			}
		} else if i := slices.IndexFunc(kept, func(g *Fact) bool {
			return g.Name == f.Name && conflictKey(g) == key
		}); i >= 0 {
			first = kept[i]
		}
		switch {
		case first == nil:
			kept = append(kept, f)
			if f.Kind.About() == Rules {
				if err := checkRule(f); err != nil {
					faults = append(faults, err)
				}
			}
		case first.Value != f.Value:
			faults = append(faults, Errorf(f.Source,
				"%s conflicts with %s at %s; keep one of them", f, first, first.Source))
		}
	}
	return kept, faults
}

// conflictKey is equal for two facts if one repeats the other or gives it another value.
func conflictKey(f *Fact) Fact {
	key := f.Key()
	if f.Kind.singleValued() {
		key.Value = ""
	}
	return key
}

func compareErrors(a, b error) int {
	var x, y *Error
	if errors.As(a, &x) && errors.As(b, &y) {
		return cmp.Or(cmp.Compare(x.Source.File, y.Source.File), cmp.Compare(x.Source.Line, y.Source.Line),
			cmp.Compare(x.Message, y.Message))
	}
	return 0
}

// Difference returns the facts that only before has and those that only after has,
// declarations included, each in the order of [State.All].
func Difference(before, after *State) (removed, added []Fact) {
	for of := range entities {
		var changed []string
		for name, own := range before.Subjects(of) {
			if !slices.EqualFunc(
				own,
				after.About(of, name),
				func(a, b *Fact) bool { return a == b || a.Key() == b.Key() },
			) {
				changed = append(changed, name)
			}
		}
		for name := range after.Subjects(of) {
			if len(before.About(of, name)) == 0 {
				changed = append(changed, name)
			}
		}
		slices.Sort(changed)
		for _, name := range changed {
			was := before.declared(of, name)
			is := after.declared(of, name)
			removed = append(removed, without(was, is)...)
			added = append(added, without(is, was)...)
		}
	}
	return removed, added
}

func without(list, others []Fact) []Fact {
	drop := make(map[Fact]bool, len(others))
	for _, f := range others {
		drop[f.Key()] = true
	}
	return slices.DeleteFunc(slices.Clone(list), func(f Fact) bool { return drop[f.Key()] })
}
