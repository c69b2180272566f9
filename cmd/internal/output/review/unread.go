package review

import (
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// unreadFiles returns what the headline names as not read. For a diff, that is only what changed.
func (r *Review) unreadFiles() []string {
	unread := r.unread
	if r.diff != nil {
		unread = changedUnread(r.diff)
	}
	var files []string
	for _, u := range unread {
		name := u.File
		if r.diff == nil && u.Target != "" {
			name = u.Target
		}
		if !slices.Contains(files, name) {
			files = append(files, name)
		}
	}
	return files
}

func changedUnread(d *reasoner.Diff) (all []reasoner.Unread) {
	for _, g := range d.Undecided {
		if g.Unread != nil {
			all = append(all, *g.Unread)
		}
	}
	return all
}

// undecidedEffects returns the undecided groups that are about users and permissions, and not a file or a case.
func undecidedEffects(d *reasoner.Diff) []reasoner.Group {
	return slices.DeleteFunc(slices.Clone(d.Undecided), func(g reasoner.Group) bool {
		return g.Unread != nil || g.Case != nil
	})
}

// unreadSection lists the changed files that were not read, under each reason.
func (r *Review) unreadSection(limits Limits) Section {
	s := Section{Title: "Undecided: these changed and may bear on access, but were not read"}
	position := map[string]int{}
	for _, u := range changedUnread(r.diff) {
		i, seen := position[u.Why]
		if !seen {
			i = len(s.Entries)
			position[u.Why] = i
			s.Entries = append(s.Entries, Entry{Tone: Doubtful, Title: u.Rule, Text: u.Why})
		}
		e := &s.Entries[i]
		if len(e.Rows) < limits.Rows {
			e.Rows = append(e.Rows, Row{Tone: Doubtful, Text: "? " + SaySource(u.Source())})
		} else {
			e.Hidden++
		}
	}
	return s
}

func (r *Review) unreadResults() (all []Result) {
	for _, g := range r.diff.Undecided {
		if g.Unread == nil {
			continue
		}
		title := wording.SafeInLog(g.Unread.File + " changed and may bear on access, but was not read")
		rule := ruleOf(reasoner.Finding{Rule: g.Unread.Rule})
		result := Result{
			Rule:        rule,
			Level:       reasoner.LevelWarning,
			Title:       title,
			Lines:       []string{title, wording.SafeInLog(g.Unread.Why)},
			Source:      r.New.InRepository(g.Unread.Source()),
			Fingerprint: fingerprint(rule, g),
			Fails:       r.Gate.FailsUndecided(),
		}
		if result.Fails {
			result.Level = reasoner.LevelError
		}
		all = append(all, result)
	}
	return all
}

// targetDetails names the targets that an entry is about, if there are several to tell apart.
func targetDetails(targets []string, names int) []Detail {
	if len(targets) == 0 {
		return nil
	}
	label := "targets"
	if len(targets) == 1 {
		label = "target"
	}
	return []Detail{{Label: label, Text: wording.List(targets, names)}}
}

// targetsOf returns the targets of some findings, those of the first finding first.
func targetsOf(findings []reasoner.Finding) (targets []string) {
	for _, f := range findings {
		for _, target := range f.Targets {
			if !slices.Contains(targets, target) {
				targets = append(targets, target)
			}
		}
	}
	return targets
}

// isCoverage reports whether a finding is about a file that was not read. Those with one reason share an entry.
func isCoverage(f reasoner.Finding) bool {
	return f.Rule == reasoner.RuleNotRead || f.Rule == reasoner.RuleOutsideSource
}

// alsoIn names the further places of the findings that share an entry.
func alsoIn(same []reasoner.Finding, names int) Detail {
	place := func(f reasoner.Finding) string { return SaySource(f.Source) }
	return Detail{Label: "also", Text: wording.Few(same[1:], names, place)}
}
