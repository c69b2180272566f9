package reasoner

import (
	"context"
	"errors"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// CompareRepositories is [Compare] for every target that the change can reach. A changed file that may
// bear on access, and that a side has not read, is undecided.
func CompareRepositories(ctx context.Context, before, after *Repository) (Diff, error) {
	if before.unknownTarget != nil && after.unknownTarget != nil {
		return Diff{}, after.unknownTarget
	}
	unread := changedUnread(before, after)
	acceptsOutside := before.silences(RuleOutsideSource) && after.silences(RuleOutsideSource)
	var names []string
	var diffs []Diff
	for _, p := range pairTargets(before, after) {
		unread = slices.Concat(unread, p.unread(), p.unreadOutput(acceptsOutside))
		d, err := p.compare(ctx, before, after)
		if err != nil {
			return Diff{}, err
		}
		names = append(names, p.name)
		diffs = append(diffs, d)
	}
	var d Diff
	if len(diffs) == 1 && len(before.targets) <= 1 && len(after.targets) <= 1 {
		d = diffs[0]
	} else {
		d = mergeDiffs(names, diffs)
	}
	for _, f := range after.strayExpectations([]*Repository{before}) {
		if f.New > 0 {
			d.Findings = slices.Insert(d.Findings, 0, f)
		}
	}
	for _, u := range workspace.SortUnread(unread) {
		d.Undecided = append(d.Undecided, unreadGroup(publicUnread(u)))
	}
	return d, nil
}

// unreadGroup says that anybody may gain anything through a file.
func unreadGroup(u Unread) Group {
	u.BearsOnAccess = true
	return Group{
		Users:       []string{AnyUser},
		Permissions: []Shift{{Permission: Permission{Action: "?", Object: "?"}}},
		Because:     []string{u.Rule + " " + u.File},
		Direction:   DirectionGain,
		Gain:        true,
		Unread:      &u,
	}
}

// targetPair is one target on the two sides of a comparison.
type targetPair struct {
	name          string
	before, after *Target
}

// pairTargets returns the targets whose files differ between the sides, loaded.
func pairTargets(before, after *Repository) []targetPair {
	var all []targetPair
	for _, t := range after.targets {
		all = append(all, targetPair{t.Name, before.counterpart(t, after), t})
	}
	all = append(all, nowIncluded(before, after)...)
	for _, t := range before.targets {
		if !slices.ContainsFunc(all, func(p targetPair) bool { return p.before == t }) {
			all = append(all, targetPair{t.Name, t, after.standIn(t)})
		}
	}
	all = slices.DeleteFunc(all, func(p targetPair) bool { return p.before.found.Sum() == p.after.found.Sum() })
	var targets []*Target
	for _, p := range all {
		targets = append(targets, p.before, p.after)
	}
	loadAll(targets)
	return all
}

// counterpart returns what a target of another repository is compared with: the target of the same name, or else
// one that the other lacks and whose files it has taken over, or else nothing but the facts that apply on top.
func (r *Repository) counterpart(t *Target, other *Repository) *Target {
	isAlike := func(own *Target) bool { return own.Kind == t.Kind || !own.found.Standalone && !t.found.Standalone }
	same := r.target(t.Name)
	if same != nil && isAlike(same) {
		return same
	}
	for _, own := range r.targets {
		if other.target(own.Name) != nil || !isAlike(own) || !sameEntry(own, t) {
			continue
		}
		// Only one can take over, or a second install would hide behind the first.
		var heir *Target
		most := 0
		for _, candidate := range other.targets {
			shared := sharedFiles(own, candidate)
			if shared > most && r.target(candidate.Name) == nil &&
				(candidate.Kind != TargetOPA || own.Kind == TargetOPA && sameEntry(own, candidate)) {
				heir = candidate
				most = shared
			}
		}
		if heir == t {
			return own
		}
	}
	return r.standIn(t)
}

// sameEntry reports whether two targets of one kind are asked in the same way.
func sameEntry(a, b *Target) bool {
	return a.Kind != TargetOPA || a.found.Program.Ref.Equal(b.found.Program.Ref)
}

// sharedFiles counts the files that two targets have under one name, or with one content.
func sharedFiles(a, b *Target) (n int) {
	names := map[string]bool{}
	sums := map[[32]byte]bool{}
	for _, f := range a.found.OwnFiles() {
		names[f.Name] = true
		sums[f.Sum] = true
	}
	for _, f := range b.found.OwnFiles() {
		if names[f.Name] || sums[f.Sum] {
			n++
		}
	}
	return n
}

// blocker returns why a side of the pair could not be read, or nil.
func (p targetPair) blocker() error {
	for _, t := range []*Target{p.after, p.before} {
		if err := t.Err(); err != nil && !errors.Is(err, workspace.ErrNoAccess) {
			return err
		}
	}
	return nil
}

// compare returns the pair's diff. For a target that a side cannot read, it compares only what applies on top.
func (p targetPair) compare(ctx context.Context, before, after *Repository) (d Diff, err error) {
	side := func(r *Repository, t *Target) model {
		if t.Err() != nil || p.blocker() != nil {
			t = r.absent(t)
		}
		loaded, _ := t.load() // If this fails, so did the target, and its changed files are unread.
		return loaded
	}
	old := side(before, p.before)
	next := side(after, p.after)
	if old == nil || next == nil {
		d = mergeDiffs(nil, nil)
	} else if d, err = next.compare(ctx, old); err != nil {
		return Diff{}, err
	}
	if failed(p.after.Err()) {
		d.Findings = slices.Insert(d.Findings, 0, targetFinding(p.after, true))
	}
	return d, nil
}

// unreadOutput returns what differs between the renderings of the sides, may bear on access, and is not read.
func (p targetPair) unreadOutput(acceptsOutside bool) []workspace.Unread {
	if p.blocker() != nil {
		return nil
	}
	return slices.DeleteFunc(p.after.found.ChangedOutput(p.before.found), func(u workspace.Unread) bool {
		return acceptsOutside && u.Kind == workspace.UnreadSource
	})
}

// unread returns the files in which the sides differ, if one of them could not be read.
func (p targetPair) unread() []workspace.Unread {
	err := p.blocker()
	if err == nil {
		return nil
	}
	why := err.Error()
	files := (*workspace.Target).OwnFiles
	if failed(err) {
		files = (*workspace.Target).Files
		why = "it feeds the target " + p.name + ", which does not load"
		if p.after.Err() == nil {
			why += " on the old side"
		}
	}
	sides := map[string][2][32]byte{}
	for side, t := range []*Target{p.before, p.after} {
		for _, f := range files(t.found) {
			sums := sides[f.Name]
			sums[side] = f.Sum
			sides[f.Name] = sums
		}
	}
	var changed []workspace.Unread
	for name, sums := range sides {
		if sums[0] != sums[1] {
			changed = append(changed, workspace.UnreadInputOf(p.name, workspace.File{Name: name}, why))
		}
	}
	return changed
}
