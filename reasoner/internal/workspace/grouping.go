package workspace

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// finders has an entry for each way to find targets. They run in this order, and each sees only the files
// that those before it did not claim. What is left at the end is the target ".".
var finders = []func(*grouping){
	findRendered,
	findEntries,
	findUnappliedRego,
	findUnusedDecisions,
	setAsideVendored,
	findDeclared,
	findCasbinModels,
	findInstalls,
}

// grouping is the state of dividing a survey's files among targets.
type grouping struct {
	*Survey
	found []*Target
	taken []*DeclaredTarget
}

// free returns the files that no finder has claimed, also those that are unread or faulty.
func (g *grouping) free(wanted func(*file) bool) []*file {
	return slices.DeleteFunc(slices.Clone(g.files), func(f *file) bool { return f.claimed || !wanted(f) })
}

// add makes a target known, and claims its files.
func (g *grouping) add(t *Target) {
	for _, f := range t.files {
		f.claimed = true
	}
	g.found = append(g.found, t)
}

// giveUp is for a target that is known not to render. Its inputs are unread.
func (g *grouping) giveUp(t *Target, why string) {
	t.render = func(*targetReader) error { return &NotRenderedError{Why: why} }
	if !t.OnRequest {
		g.unrendered = append(g.unrendered, t.UnreadInputs(why)...)
	}
	t.OnRequest = true
	g.add(t)
}

func inFormats(formats ...string) func(*file) bool {
	return func(f *file) bool { return f.err == nil && slices.Contains(formats, f.Format) }
}

// isDeployed reports whether a file is part of one deployment, rather than of what applies to all.
func isDeployed(f *file) bool {
	return f.Format == facts.FormatKubernetes || f.Format == facts.FormatCasbin
}

// group divides the files among targets.
func (s *Survey) group() {
	g := &grouping{Survey: s}
	g.tolerateUnreadable()
	for _, find := range finders {
		find(g)
	}
	shared := g.shared()
	s.base = &Target{Name: WorkspaceName, Kind: WorkspaceTarget, shared: shared}
	g.nameRootTarget()
	for _, t := range g.found {
		if !t.Standalone {
			t.shared = shared
		}
	}
	slices.SortStableFunc(g.found, func(a, b *Target) int {
		return strings.Compare(strings.TrimSuffix(a.Name, WorkspaceName), strings.TrimSuffix(b.Name, WorkspaceName))
	})
	s.targets = g.found
	if g.baseIsTarget() {
		s.targets = slices.Insert(s.targets, 0, s.base)
	}
}

// shared returns the workspace's own files, which apply on top of every target.
func (g *grouping) shared() []*file {
	return g.free(func(f *file) bool { return f.err != nil || f.Format != "" && !isDeployed(f) })
}

// baseIsTarget reports whether the workspace's own files stand alone, as no target has them on top.
func (g *grouping) baseIsTarget() bool {
	listed := slices.DeleteFunc(slices.Clone(g.found), func(t *Target) bool { return t.OnRequest })
	if slices.ContainsFunc(listed, func(t *Target) bool { return !t.Standalone }) {
		return false
	}
	return len(listed) == 0 || g.base.StatesAnything()
}

// StatesAnything reports whether the target has more than settings.
func (t *Target) StatesAnything() bool {
	return slices.ContainsFunc(t.Files(), func(f File) bool { return f.Format != facts.FormatSettings })
}

// Targets returns the targets, sorted by name with "." first. There is at least one.
func (s *Survey) Targets() []*Target {
	return slices.DeleteFunc(slices.Clone(s.targets), func(t *Target) bool { return t.OnRequest })
}

// Base returns the workspace's own facts and policies as a target. It stands in for a target that one side of
// a diff lacks.
func (s *Survey) Base() *Target { return s.base }

// Find returns the target of a name, which may be one that [Survey.Targets] leaves out.
func (s *Survey) Find(name string) (*Target, error) {
	for _, spelling := range []string{name, path.Clean(name)} {
		for _, t := range s.targets {
			if t.Name == spelling {
				return t, nil
			}
		}
	}
	if path.Clean(name) == WorkspaceName {
		return s.base, nil
	}
	names := s.targetNames()
	hint := cmp.Or(wording.Hint(name, names), "; the targets are "+wording.List(names, 10))
	return nil, fmt.Errorf("there is no target %q%s", name, hint)
}

func (s *Survey) targetNames() (names []string) {
	for _, t := range s.Targets() {
		names = append(names, t.Name)
	}
	return names
}
