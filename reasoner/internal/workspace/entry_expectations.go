package workspace

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// inputExpectations returns the expectations about OPA policies that a file has, and whether it has nothing else.
func inputExpectations(f *file) (expected []facts.Expectation, only bool) {
	for _, fact := range f.facts {
		if e, ok := facts.InputExpectation(fact); ok {
			expected = append(expected, e)
		}
	}
	return expected, expected != nil && len(expected) == len(f.facts)
}

// expectedEntries returns the targets of the entries that expectations name, less those that are known already.
func (g *grouping) expectedEntries(known []*Target) (more []*Target) {
	for _, f := range g.files {
		expected, _ := inputExpectations(f)
		for _, e := range expected {
			isNamed := func(t *Target) bool { return t.isExpectedTo(e) }
			if e.Entry == "" || slices.ContainsFunc(slices.Concat(known, more), isNamed) {
				continue
			}
			// One that names no rule stays without a target, which check reports.
			if entry, err := g.layout.Resolve(e.Entry); err == nil {
				more = append(more, g.entryTargets(g.layout.Programs(entry))...)
			}
		}
	}
	return more
}

func (t *Target) isExpectedTo(e facts.Expectation) bool {
	return t.Program != nil && (e.Entry == "" || e.Entry == t.Program.Ref.String() || e.Entry == "data."+t.Name)
}

// holdToExpectations gives each entry its expectations. A file that has nothing else then makes no target of its own.
func (g *grouping) holdToExpectations(targets []*Target) {
	for _, t := range targets {
		g.holding(t)
	}
	for _, f := range g.files {
		_, only := inputExpectations(f)
		f.claimed = f.claimed || only && len(targets) > 0
	}
}

// holding adds to an entry the expectations that are about it, and returns it.
func (s *Survey) holding(t *Target) *Target {
	for _, f := range s.files {
		expected, _ := inputExpectations(f)
		own := slices.DeleteFunc(expected, func(e facts.Expectation) bool { return !t.isExpectedTo(e) })
		if len(own) > 0 {
			t.Expectations = append(t.Expectations, own...)
			t.inputs = append(t.inputs, f.File)
		}
	}
	return t
}

// StrayExpectations returns the expectations about OPA policies that no entry is held to.
func (s *Survey) StrayExpectations() (stray []facts.Expectation) {
	for _, f := range s.files {
		expected, _ := inputExpectations(f)
		for _, e := range expected {
			if !slices.ContainsFunc(s.targets, func(t *Target) bool { return t.isExpectedTo(e) }) {
				stray = append(stray, e)
			}
		}
	}
	return stray
}
