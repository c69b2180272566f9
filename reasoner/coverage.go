package reasoner

import (
	"errors"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Unread is a file, or a part of one, that no target has read.
type Unread struct {
	File string `json:"file"`
	Why  string `json:"why"`
	// BearsOnAccess is set if it may. A change to such a file is undecided.
	BearsOnAccess bool `json:"bears_on_access"`

	Line int `json:"-"` // 0 for the whole file
	// Rule is [RuleOutsideSource] for a reference to what the repository does not hold, and else [RuleNotRead].
	Rule string `json:"-"`
	// Target names the kustomization or chart that it feeds, if that is why it is not read.
	Target string `json:"-"`
	// Vendored is set for a file under vendor/, node_modules/ or testdata/.
	Vendored bool `json:"-"`
}

func publicUnread(u workspace.Unread) Unread {
	public := Unread{
		File:          u.Source.File,
		Why:           u.Why,
		BearsOnAccess: u.BearsOnAccess,
		Line:          u.Source.Line,
		Rule:          RuleNotRead,
		Target:        u.Target,
		Vendored:      u.Kind == workspace.UnreadVendored,
	}
	if u.Kind == workspace.UnreadSource {
		public.Rule = RuleOutsideSource
	}
	return public
}

// Source returns the place of what was not read.
func (u Unread) Source() facts.Source { return facts.Source{File: u.File, Line: u.Line} }

// isWarning reports whether check warns of it.
func (u Unread) isWarning() bool { return u.BearsOnAccess && !u.Vendored }

// Unread returns the files that were passed over while loading. [Repository.Unread] searches further.
func (r *Reasoner) Unread() []Unread { return mapped(r.unread, publicUnread) }

// CheckSubmodules fails if a git submodule in the workspace is not checked out. Its files may forbid
// what the others permit, so decisions made without them must not be enforced.
func (r *Reasoner) CheckSubmodules() error {
	var faults []error
	for _, u := range r.unread {
		if u.Kind == workspace.UnreadModule {
			faults = append(faults, facts.Errorf(u.Source, "nothing is enforced without this folder: %s", u.Why))
		}
	}
	return errors.Join(faults...)
}

// Unread returns what no target has read, sorted by file. It loads every target. It leaves out what the
// settings exclude.
func (r *Repository) Unread() []Unread { return orEmpty(mapped(r.unread(r.surveyed()), publicUnread)) }

// HasUnreadAccess reports whether check would warn of something that was not read.
func (r *Repository) HasUnreadAccess() bool { return slices.ContainsFunc(r.Unread(), Unread.isWarning) }

// PassedOver is the part of [Repository.Unread] that loading the targets comes across, with no further search.
func (r *Repository) PassedOver() []Unread {
	return mapped(r.unread(r.survey.PassedOver()), publicUnread)
}

// unread adds to a survey's list the inputs of the targets that cannot be rendered.
func (r *Repository) unread(surveyed []workspace.Unread) []workspace.Unread {
	loadAll(r.targets)
	all := r.ofChosenTarget(surveyed)
	for _, t := range r.targets {
		if notRendered, ok := errors.AsType[*workspace.NotRenderedError](t.Err()); ok {
			all = append(all, t.found.UnreadInputs(notRendered.Why)...)
		}
		all = append(all, t.found.UnreadOutput()...)
	}
	return workspace.SortUnread(slices.DeleteFunc(all, func(u workspace.Unread) bool { return u.OnlyIfChanged }))
}

// ofChosenTarget drops, if one deployment was chosen, what has no part in it.
func (r *Repository) ofChosenTarget(all []workspace.Unread) []workspace.Unread {
	if !r.chosen() || r.target(workspace.WorkspaceName) != nil {
		return slices.Clone(all)
	}
	return slices.DeleteFunc(slices.Clone(all), func(u workspace.Unread) bool {
		return !slices.ContainsFunc(
			r.targets,
			func(t *Target) bool { return r.survey.Concerns(t.found, u.Source.File) },
		)
	})
}

// silences reports whether the settings accept a rule everywhere.
func (r *Repository) silences(rule string) bool { return silences(r.survey.Settings(), rule) }

func silences(settings *workspace.Settings, rule string) bool {
	return slices.ContainsFunc(settings.Silence, func(s workspace.Silence) bool {
		return s.Rule == rule && s.User == "" && s.Role == "" && s.Namespace == ""
	})
}

// unreadKey identifies what was not read on both sides of a comparison.
type unreadKey struct {
	file     string
	isSource bool
}

// unreadIndex joins the entries of one file. Whether a file is unread as a whole or in part may differ
// between the sides.
func unreadIndex(all []workspace.Unread) map[unreadKey]workspace.Unread {
	index := map[unreadKey]workspace.Unread{}
	for _, u := range all {
		key := unreadKey{u.Source.File, u.Kind == workspace.UnreadSource}
		// An input comes after a part, and its sum covers the whole file.
		if u.Kind != workspace.UnreadEmpty {
			index[key] = u
		}
	}
	return index
}

// changedUnread returns what may bear on access, differs between the sides, and was not read on one of them.
func changedUnread(before, after *Repository) []workspace.Unread {
	old := unreadIndex(before.ofChosenTarget(before.surveyed()))
	next := unreadIndex(after.ofChosenTarget(after.surveyed()))
	changed := after.ofChosenTarget(after.survey.NewlyExcluded(before.survey))
	changed = append(changed, after.ofChosenTarget(after.survey.ChangedSources(before.survey))...)
	for key, u := range next {
		was, both := old[key]
		switch {
		case u.Kind == workspace.UnreadModule:
			if submoduleMoves(before, after, u.Source.File, both) {
				changed = append(changed, u)
			}
		case both && was.Sum == u.Sum, before.survey.FeedsUnchanged(u):
		case u.BearsOnAccess || was.BearsOnAccess || before.survey.Stated(u.Source.File):
			changed = append(changed, u)
		}
	}
	for key, u := range old {
		if _, both := next[key]; both || after.survey.FeedsUnchanged(u) {
			continue
		}
		if u.Kind == workspace.UnreadModule && submoduleMoves(after, before, u.Source.File, false) ||
			u.Kind != workspace.UnreadModule && (u.BearsOnAccess || after.survey.Stated(u.Source.File)) {
			u.Source.Line = 0
			u.Why = "on the old side, " + u.Why
			changed = append(changed, u)
		}
	}
	// As with exclude, a change cannot give itself leave.
	if before.silences(RuleOutsideSource) && after.silences(RuleOutsideSource) {
		changed = slices.DeleteFunc(changed, func(u workspace.Unread) bool { return u.Kind == workspace.UnreadSource })
	}
	return changed
}

// submoduleMoves reports whether a submodule whose files one side lacks may hold something else on the other side.
func submoduleMoves(other, lacking *Repository, name string, bothLack bool) bool {
	commit := lacking.survey.SubmoduleCommit(name)
	if commit != other.survey.SubmoduleCommit(name) {
		return true
	}
	if bothLack {
		return false
	}
	within := func(file string) bool { return strings.HasPrefix(file, name+"/") }
	return commit == "" || slices.ContainsFunc(other.Files(), within)
}
