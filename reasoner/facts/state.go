package facts

import (
	"errors"
	"iter"
	"maps"
	"slices"
	"sync"
)

// State is a set of facts, indexed by subject. A user, group, role or object
// exists as long as some fact is about it. A State never changes and is safe for
// concurrent use; callers must not modify what its methods return.
type State struct {
	tables [entities]table
}

// table holds the facts about one sort of subject. States that derive from one
// another share base, so a step of a change costs what it changes.
type table struct {
	base     [][]*Fact          // in the order read, which is also their order in memory
	position map[string]int32   // in base
	changed  map[string][]*Fact // wins over base; an empty entry removes the subject
	names    func() []string
}

func (t *table) about(name string) []*Fact {
	if own, ok := t.changed[name]; ok {
		return own
	}
	if i, ok := t.position[name]; ok {
		return t.base[i]
	}
	return nil
}

func (t *table) subjects(yield func(string, []*Fact) bool) {
	for _, own := range t.base {
		if _, ok := t.changed[own[0].Subject]; !ok && !yield(own[0].Subject, own) {
			return
		}
	}
	for name, own := range t.changed {
		if len(own) > 0 && !yield(name, own) {
			return
		}
	}
}

func (t *table) sortedNames() []string {
	names := make([]string, 0, len(t.base)+len(t.changed))
	for name := range t.subjects {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

// NewState merges lists of facts, and keeps them: do not change them afterwards.
// A fact stated twice counts once, at its first place. Two values for one
// attribute are an error that names both places.
func NewState(lists ...[]Fact) (*State, error) {
	var runs [entities]int
	total := 0
	for _, list := range lists {
		total += len(list)
		for i := range list {
			if i == 0 || list[i].Subject != list[i-1].Subject {
				runs[list[i].Kind.About()]++
			}
		}
	}
	s := new(State)
	for of := range s.tables {
		s.tables[of].base = make([][]*Fact, 0, runs[of])
		s.tables[of].position = make(map[string]int32, runs[of])
	}
	// Facts about one subject mostly stand together, so each run is a slice of one array.
	all := make([]*Fact, 0, total)
	for _, list := range lists {
		for i := 0; i < len(list); {
			start := len(all)
			of := list[i].Kind.About()
			subject := list[i].Subject
			for ; i < len(list) && list[i].Subject == subject && list[i].Kind.About() == of; i++ {
				all = append(all, &list[i])
			}
			t := &s.tables[of]
			run := slices.Clip(all[start:])
			if at, ok := t.position[subject]; ok {
				t.base[at] = append(t.base[at], run...)
			} else {
				t.position[subject] = int32(len(t.base))
				t.base = append(t.base, run)
			}
		}
	}
	var faults []error
	for of := range s.tables {
		t := &s.tables[of]
		t.names = sync.OnceValue(t.sortedNames)
		for i, own := range t.base {
			t.base[i], faults = merge(own, faults)
		}
	}
	return s.finish(faults)
}

// With returns the state that lacks the facts in remove and has those in add.
// It does not mind removing what is absent or adding what is present.
func (s *State) With(add, remove []Fact) (*State, error) {
	next := new(State)
	var touched [entities]map[string][]*Fact
	own := func(f *Fact) []*Fact {
		of := f.Kind.About()
		if touched[of] == nil {
			touched[of] = map[string][]*Fact{}
		}
		if list, ok := touched[of][f.Subject]; ok {
			return list
		}
		return slices.Clone(s.About(of, f.Subject))
	}
	for _, f := range remove {
		list := slices.DeleteFunc(own(&f), func(g *Fact) bool { return g.Key() == f.Key() })
		touched[f.Kind.About()][f.Subject] = list
	}
	for _, f := range add {
		list := append(own(&f), &f)
		touched[f.Kind.About()][f.Subject] = list
	}
	var faults []error
	for of, changed := range touched {
		t := &next.tables[of]
		*t = s.tables[of]
		if changed == nil {
			continue
		}
		t.names = sync.OnceValue(t.sortedNames)
		for name, own := range changed {
			changed[name], faults = merge(own, faults)
		}
		t.changed = map[string][]*Fact{}
		maps.Copy(t.changed, s.tables[of].changed)
		maps.Copy(t.changed, changed)
	}
	return next.finish(faults)
}

func (s *State) finish(faults []error) (*State, error) {
	if len(faults) > 0 {
		slices.SortFunc(faults, compareErrors)
		return nil, errors.Join(faults...)
	}
	return s, nil
}

// About returns the facts whose subject is the named user, group, role or object,
// in the order read. It is empty for a name that does not exist.
func (s *State) About(of Entity, name string) []*Fact { return s.tables[of].about(name) }

// Names returns the subjects of one sort, sorted.
func (s *State) Names(of Entity) []string { return s.tables[of].names() }

// Subjects yields each subject of one sort with its facts, in no fixed order.
func (s *State) Subjects(of Entity) iter.Seq2[string, []*Fact] { return s.tables[of].subjects }

// Find returns the fact as the state has it, with its place. A declaration such as
// is_user(bob) that is written nowhere is found at the first fact about bob.
func (s *State) Find(f Fact) (Fact, bool) {
	of := f.Kind.About()
	key := f.Key()
	own := s.About(of, f.Subject)
	for _, g := range own {
		if g.Key() == key {
			return *g, true
		}
	}
	if len(own) > 0 && of != Rules && key == Declaration(of, f.Subject) {
		key.Source = own[0].Source
		return key, true
	}
	return Fact{}, false
}

// All yields every fact, by sort and then by subject. Each subject starts with
// its declaration, whether written or implied.
func (s *State) All() iter.Seq[Fact] {
	return func(yield func(Fact) bool) {
		for of := range entities {
			for _, name := range s.Names(of) {
				for _, f := range s.declared(of, name) {
					if !yield(f) {
						return
					}
				}
			}
		}
	}
}

// declared returns the facts about a subject, its declaration first.
func (s *State) declared(of Entity, name string) []Fact {
	own := s.About(of, name)
	list := make([]Fact, 0, len(own)+1)
	declaration, ok := s.Find(Declaration(of, name))
	ok = ok && of != Rules
	if ok {
		list = append(list, declaration)
	}
	for _, f := range own {
		if !ok || f.Kind != declaration.Kind {
			list = append(list, *f)
		}
	}
	return list
}
