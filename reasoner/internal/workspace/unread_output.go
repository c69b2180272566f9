package workspace

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// unreadIn returns the rendered objects that may bear on access and are not read, and their references
// to outside sources. A patch or a value can change these, and have no mark of it.
func (s *Survey) unreadIn(rendered []kubernetes.Manifest) (all []Unread) {
	for _, manifest := range rendered {
		f := &file{File: File{Name: manifest.Name}, text: manifest.Text}
		var found []Unread
		if refersOutside(f.text) {
			found = s.outsideSources(f, f.text)
		}
		if hasAccessMarks(f.text) {
			found = append(found, nestedAccess(f)...)
		}
		for _, u := range found {
			u.Source = manifest.Cite(u.Source.Line)
			all = append(all, u)
		}
	}
	return all
}

// UnreadOutput returns what rendering the target gave that may bear on access and is not read.
// It follows [Survey.Read].
func (t *Target) UnreadOutput() []Unread { return t.unreadOutput }

// ChangedOutput returns where [Target.UnreadOutput] differs from that of the target's other side in a diff.
func (t *Target) ChangedOutput(before *Target) (changed []Unread) {
	lacks := func(other *Target, u Unread) bool {
		return !slices.ContainsFunc(other.unreadOutput, func(o Unread) bool { return o.Sum == u.Sum })
	}
	for _, u := range t.unreadOutput {
		if lacks(before, u) {
			changed = append(changed, u)
		}
	}
	for _, u := range before.unreadOutput {
		if lacks(t, u) {
			u.Source.Line = 0
			u.Why = "on the old side, " + u.Why
			changed = append(changed, u)
		}
	}
	return changed
}

// ChangedSources returns the references to outside sources that differ from the other side of a diff only once
// they are rendered or followed.
func (s *Survey) ChangedSources(before *Survey) []Unread {
	changed := s.newOrigins(before)
	for _, t := range s.targets {
		i := slices.IndexFunc(before.targets, func(old *Target) bool { return t.refersOutside && old.Name == t.Name })
		if i < 0 || !before.targets[i].refersOutside || before.targets[i].Sum() == t.Sum() {
			continue
		}
		// What one side fails to render is missing from its output, and so counts as changed.
		_, _ = before.Read(before.targets[i])
		_, _ = s.Read(t)
		changed = append(changed, t.ChangedOutput(before.targets[i])...)
	}
	return changed
}

// newOrigins returns where Flux or Argo CD is sent to a repository or revision that the other side of a diff never
// names. A source is taken for this repository if its path exists here, which a change must not be able to exploit.
func (s *Survey) newOrigins(before *Survey) (changed []Unread) {
	const why = "it names a repository or revision that nothing was deployed from before, and which may not be this one"
	for origin, at := range s.origins {
		if _, known := before.origins[origin]; !known && len(before.origins) > 0 {
			changed = append(changed, Unread{Kind: UnreadSource, Source: at, Why: why, BearsOnAccess: true})
		}
	}
	slices.SortFunc(changed, func(a, b Unread) int { return a.Source.Line - b.Source.Line })
	return changed
}
