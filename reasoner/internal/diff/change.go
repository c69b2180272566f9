package diff

import (
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// EditKind says what an edit is about.
type EditKind uint8

// The kinds of edit.
const (
	FactEdit EditKind = iota
	PolicyEdit
	HelperEdit
	SettingEdit
)

// Edit is one part of a change: something that only one side has.
type Edit struct {
	side        int
	Kind        EditKind
	Fact        facts.Fact
	Name, Value string
}

// Added reports whether it is the new side that has it.
func (e Edit) Added() bool { return e.side == after }

// Change is what differs in the text of two workspaces.
type Change struct {
	// Facts holds those that only the old side has, then those that only the new has. So do the other fields.
	Facts             [2][]facts.Fact
	Policies, Helpers [2][]string
	Settings          [2][]Edit

	// Selectors holds the label selectors of each side's aggregated Kubernetes roles. It may be left empty.
	Selectors [2]map[string][]string

	// builtIn holds the facts of the default roles that come or go with a binding. Nobody has edited them.
	builtIn []facts.Fact
	facts   [2]map[facts.Fact]bool
	byUser  map[string][]Edit
}

// Changed lists the facts, policies, helper packages and settings that differ.
func Changed(old, next *decide.Decider, settings [2]*workspace.Settings) *Change {
	c := &Change{byUser: map[string][]Edit{}}
	c.Facts[before], c.Facts[after] = facts.Difference(old.Index.State, next.Index.State)
	c.setBuiltInAside()
	deciders := [2]*decide.Decider{old, next}
	for side, decider := range deciders {
		other := deciders[1-side]
		c.facts[side] = make(map[facts.Fact]bool, len(c.Facts[side]))
		for _, f := range c.Facts[side] {
			c.facts[side][f.Key()] = true
			if f.Kind.About() == facts.Users {
				c.byUser[f.Subject] = append(c.byUser[f.Subject], Edit{side: side, Fact: f.Key()})
			}
		}
		for _, p := range decider.Set.Policies {
			if same := other.Set.Find(p.ID); same == nil || same.Text != p.Text {
				c.Policies[side] = append(c.Policies[side], p.ID)
			}
		}
		for _, path := range slices.Sorted(maps.Keys(decider.Set.Helpers)) {
			if other.Set.Helpers[path] != decider.Set.Helpers[path] {
				c.Helpers[side] = append(c.Helpers[side], path)
			}
		}
		theirs := settingsOf(settings[1-side], side)
		shared := func(line Edit) bool { return slices.Contains(theirs, line) }
		c.Settings[side] = slices.DeleteFunc(settingsOf(settings[side], side), shared)
	}
	return c
}

// setBuiltInAside leaves only what was edited in Facts. Where nothing else differs, a default role
// has taken the place of a definition, and its facts are all that shows the change.
func (c *Change) setBuiltInAside() {
	isBuiltIn := func(f facts.Fact) bool { return f.Source.BuiltIn() }
	isWritten := func(f facts.Fact) bool { return !isBuiltIn(f) }
	if !slices.ContainsFunc(c.Facts[before], isWritten) && !slices.ContainsFunc(c.Facts[after], isWritten) {
		return
	}
	for side := range 2 {
		for _, f := range c.Facts[side] {
			if isBuiltIn(f) {
				c.builtIn = append(c.builtIn, f)
			}
		}
		c.Facts[side] = slices.DeleteFunc(c.Facts[side], isBuiltIn)
	}
}

// Edits returns the whole change.
func (c *Change) Edits() []Edit {
	var lines []Edit
	for side := range 2 {
		for _, f := range c.Facts[side] {
			lines = append(lines, Edit{side: side, Fact: f.Key()})
		}
		lines = append(lines, c.besidesFacts(side)...)
	}
	return lines
}

func (c *Change) besidesFacts(side int) []Edit {
	var all []Edit
	for _, id := range c.Policies[side] {
		all = append(all, Edit{side: side, Kind: PolicyEdit, Name: id})
	}
	for _, path := range c.Helpers[side] {
		all = append(all, Edit{side: side, Kind: HelperEdit, Name: strings.TrimPrefix(path, "data.")})
	}
	return append(all, c.Settings[side]...)
}

// settingsOf returns the settings, one a line.
func settingsOf(s *workspace.Settings, side int) []Edit {
	var lines []Edit
	add := func(key string, value any) {
		lines = append(lines, Edit{side: side, Kind: SettingEdit, Name: key, Value: facts.Encode(value)})
	}
	add("rbac", s.RBAC)
	add("default_namespace", s.DefaultNamespace)
	add("require_active_roles", s.RequireActiveRoles)
	add("mutex.window", s.Mutex.Window)
	add("mutex.sensitivity_threshold", s.Mutex.SensitivityThreshold)
	add("mutex.risk_threshold", s.Mutex.RiskThreshold)
	add("mutex.slope", s.Mutex.Slope)
	add("mutex.weights", s.Mutex.Weights)
	for _, list := range []struct {
		key   string
		names []string
	}{{"sources", s.Sources}, {"exclude", s.Exclude}, {"on_permit", s.OnPermit}, {"on_deny", s.OnDeny}} {
		if len(list.names) > 0 {
			add(list.key, list.names)
		}
	}
	for _, silence := range s.Silence {
		entry := map[string]string{
			"rule":      silence.Rule,
			"user":      silence.User,
			"role":      silence.Role,
			"namespace": silence.Namespace,
			"reason":    silence.Reason,
		}
		maps.DeleteFunc(entry, func(_, value string) bool { return value == "" })
		add("silence", entry)
	}
	return lines
}
