package review

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Summary sums the review up in one line.
func (r *Review) Summary() string {
	summary := r.sayResult() + saySchemas(r.schemas)
	unread := r.unreadFiles()
	if len(unread) == 0 {
		return summary
	}
	if r.diff == nil && !r.New.IsEmpty() || r.diff != nil && isEmpty(r.diff) {
		summary += " in what was read"
	}
	return summary + " · not read: " + wording.List(unread, 3)
}

func (r *Review) sayResult() string {
	if r.Aborted {
		return "nothing was reviewed · " + countFindings(r.findings, "")
	}
	if r.diff == nil && r.New.IsEmpty() {
		return countFindings(r.findings, r.Gate.Base) + " · nothing could be checked"
	}
	if r.diff == nil && r.New.hasOnlyEntries() {
		return countFindings(r.findings, r.Gate.Base)
	}
	if r.diff == nil {
		return countFindings(r.findings, r.Gate.Base) + " · " + saySoundness(r.soundness)
	}
	if r.Verdict == Rejected && len(r.steps) > 0 {
		end := r.steps[len(r.steps)-1].Soundness
		if !sound(end) {
			return "the policy would be " + sayFaults(end) + " · " + sayDiff(r.diff)
		}
	}
	return sayDiff(r.diff) + r.sayEmptySide()
}

// sayEmptySide tells the reader of a comment why all access comes or goes at once.
func (r *Review) sayEmptySide() string {
	switch {
	case r.Old.IsEmpty() && r.New.IsEmpty():
	case r.Old.IsEmpty():
		return " · the old side holds no facts or policies"
	case r.New.IsEmpty():
		return " · the new side holds no facts or policies"
	}
	return ""
}

// isEmpty reports whether a diff has nothing at all to show.
func isEmpty(d *reasoner.Diff) bool {
	return len(d.Findings)+len(d.Change) == 0 && sayMoves(d) == nil
}

func sayDiff(d *reasoner.Diff) string {
	if isEmpty(d) {
		return "no change"
	}
	moves := strings.Join(sayMoves(d), " · ")
	switch {
	case len(d.Findings) > 0:
		return strings.Join(countLevels(d.Findings, "new "), ", ") + " · " + cmp.Or(moves, "no access moves")
	case moves == "":
		return wording.Plural(len(d.Change), "edit") + ", and no access moves"
	}
	return moves
}

func sayMoves(d *reasoner.Diff) (parts []string) {
	gain := tallyOf(d.Gained)
	loss := tallyOf(d.Lost)
	if len(gain.users) == 1 && slices.Equal(gain.users, loss.users) {
		parts = append(parts, gain.say("gain", "gained")+" and loses "+wording.Number(loss.permissions))
	} else {
		parts = append(parts, gain.say("gain", "gained"), loss.say("lose", "lost"))
	}
	if len(d.Delegation.Gained) > 0 {
		parts = append(parts, "delegation widens")
	}
	if len(d.Delegation.Lost) > 0 {
		parts = append(parts, "delegation narrows")
	}
	parts = append(parts, sayCases(d)...)
	undecided := undecidedEffects(d)
	if len(undecided) > 0 {
		parts = append(parts, wording.Plural(len(undecided), "undecided effect"))
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	if len(parts) == 0 {
		return nil
	}
	return parts
}

// sayFaults tells what is wrong with the state in which a change ends, if anything is.
func sayFaults(s reasoner.Soundness) string {
	var faults []string
	if s.Consistent == nil {
		faults = append(faults, "possibly inconsistent")
	} else if !*s.Consistent {
		faults = append(faults, "inconsistent")
	}
	if !s.Complete {
		faults = append(faults, "incomplete")
	}
	return strings.Join(faults, " and ")
}
