package workspace

import (
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/opa/layout"
)

// findEntries makes a target of each entry of the ordinary Rego: those that the settings declare, those that
// the rest of it has by default, and the one that the options name.
func findEntries(g *grouping) {
	ordinary := g.ordinaryRego()
	if len(ordinary) == 0 {
		return
	}
	holdsRego := func(d *DeclaredTarget) bool {
		statesFacts := func(f *file) bool { return d.holds(f) && (isDeployed(f) || isOwnFile(f) && !mayBeData(f)) }
		return slices.ContainsFunc(ordinary, d.holds) && (d.Entry != "" || !slices.ContainsFunc(g.files, statesFacts))
	}
	declared := g.takeDeclared(holdsRego)
	var targets []*Target
	for _, d := range declared {
		targets = append(targets, g.declaredEntries(d, ordinary)...)
	}
	undeclared := slices.DeleteFunc(slices.Clone(ordinary), func(f *file) bool {
		return slices.ContainsFunc(declared, func(d *DeclaredTarget) bool { return d.holds(f) })
	})
	g.layout = layout.New(g.regoFiles(g.rootPaths, undeclared))
	found := g.layout.Entries(false)
	if len(found)+len(targets) == 0 && !slices.ContainsFunc(g.files, statesSomething) {
		found = g.layout.Entries(true) // A broken file is all there is, so it is to be heard.
	}
	targets = append(targets, g.entryTargets(found)...)
	targets = append(targets, g.expectedEntries(targets)...)
	for _, t := range g.requestedEntries(targets) {
		t.OnRequest = true
		targets = append(targets, t)
	}
	for _, t := range targets {
		if !slices.ContainsFunc(g.found, func(other *Target) bool { return other.Name == t.Name }) {
			g.add(t)
		}
	}
	g.claimForEntries(targets, ordinary)
	g.holdToExpectations(targets)
}

func statesSomething(f *file) bool { return isDeployed(f) || isOwnFile(f) && !mayBeData(f) }

// declaredEntries returns the target of an entry of the setting targets, or one for each entry in its paths.
func (g *grouping) declaredEntries(d *DeclaredTarget, ordinary []*file) []*Target {
	files := g.regoFiles(d.Paths, ordinary)
	l := layout.New(files)
	spelled := d.Entry
	if g.options.Target == d.Name && g.options.Entry != "" {
		spelled = g.options.Entry
	}
	failed := func(entry ast.Ref, err error) []*Target {
		t := &Target{Name: d.Name, Kind: OPATarget, Source: d.Source, Standalone: true}
		t.Program = &opa.Program{Ref: entry}
		t.render = func(*targetReader) error { return facts.Errorf(d.Source, "the target %s: %v", d.Name, err) }
		for _, module := range files.Modules {
			t.inputs = append(t.inputs, g.opaInput(module.File))
		}
		return []*Target{t}
	}
	var found []*layout.Found
	if spelled == "" {
		found = l.Entries(true)
	} else {
		entry, err := l.Resolve(spelled)
		if err != nil {
			return failed(ast.DefaultRootRef, err)
		}
		found = l.Programs(entry)
		if len(found) == 0 {
			return failed(entry, l.NoSuchEntry(entry))
		}
	}
	if len(found) == 0 {
		return failed(ast.DefaultRootRef, l.NoEntries())
	}
	targets := g.entryTargets(found)
	for _, t := range targets {
		t.Name = d.Name + ":" + t.Name
		if len(targets) == 1 {
			t.Name = d.Name
		}
	}
	return targets
}

// requestedEntries resolves the entry of the options, and returns its targets unless they are known already.
func (g *grouping) requestedEntries(known []*Target) []*Target {
	if g.options.Entry == "" {
		return nil
	}
	g.entry, g.entryErr = g.layout.Resolve(g.options.Entry)
	if g.entryErr != nil || slices.ContainsFunc(known, func(t *Target) bool { return t.Program.Ref.Equal(g.entry) }) {
		return nil
	}
	targets := g.entryTargets(g.layout.Programs(g.entry))
	if len(targets) == 0 {
		g.entryErr = g.layout.NoSuchEntry(g.entry)
	}
	return targets
}

func (s *Survey) entryTargets(all []*layout.Found) (targets []*Target) {
	for _, found := range all {
		t := &Target{Name: found.Name, Kind: OPATarget, Source: found.Source, Standalone: true}
		t.Program = &found.Program
		t.render = func(*targetReader) error { return found.Err }
		for _, name := range found.Files {
			t.inputs = append(t.inputs, s.opaInput(name))
		}
		targets = append(targets, t)
	}
	return targets
}

// Entries returns the targets of the entry that the options name.
func (s *Survey) Entries() ([]*Target, error) {
	if s.layout == nil {
		return nil, s.NoEntries()
	}
	others := func(t *Target) bool { return t.Program == nil || !t.Program.Ref.Equal(s.entry) }
	return slices.DeleteFunc(slices.Clone(s.targets), others), s.entryErr
}

// CheckEntryOf fails unless a target has the entry that the options name.
func (s *Survey) CheckEntryOf(t *Target) error {
	declared := slices.ContainsFunc(s.settings.Targets, func(d DeclaredTarget) bool { return d.Name == t.Name })
	if t.Program == nil || !declared && !t.Program.Ref.Equal(s.entry) {
		return fmt.Errorf(
			"the target %s does not have the entry %s; leave out --target or --entry",
			t.Name,
			s.options.Entry,
		)
	}
	return nil
}

// EntryLike returns what this survey has at the entry of another's target, although that is no target here.
// Without a rule there, it is an entry that is always undefined.
func (s *Survey) EntryLike(other *Target) *Target {
	s.layoutInUse.Lock()
	defer s.layoutInUse.Unlock()
	entry := other.Program.Ref
	var found []*layout.Found
	if s.layout != nil && len(entry) > 1 {
		found = s.layout.Programs(entry)
	}
	// A deployment that is new must not hide behind one that was there.
	if len(found) != 1 || other.Name != entry.String() {
		return s.holding(NoEntry(other))
	}
	return s.holding(s.entryTargets(found)[0])
}

// NoEntry returns a target that has the entry of another, and no rules.
func NoEntry(like *Target) *Target {
	return &Target{Name: like.Name, Kind: OPATarget, Standalone: true, Program: &opa.Program{Ref: like.Program.Ref}}
}
