package review

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// sayDiff sums a diff up. It says "no change" only if there is nothing at all to show.
func sayDiff(d *reasoner.Diff) string {
	moves := sayMoves(d)
	switch {
	case len(d.Findings) > 0 && moves == nil:
		moves = []string{"no access moves"}
	case moves == nil && len(d.Change) > 0:
		return wording.Plural(len(d.Change), "edit") + ", and no access moves"
	case moves == nil:
		return noChange
	}
	if len(d.Findings) > 0 {
		moves = slices.Insert(moves, 0, strings.Join(countLevels(d.Findings, "new "), ", "))
	}
	return strings.Join(moves, " · ")
}

const noChange = "no change"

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
	if len(d.Undecided) > 0 {
		parts = append(parts, wording.Plural(len(d.Undecided), "undecided effect"))
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	if len(parts) == 0 {
		return nil
	}
	return parts
}

// tally counts distinct users and distinct permissions, as a count of pairs reads as more than it is.
type tally struct {
	users       []string
	permissions int
	alike       bool // each of the users has each of the permissions
}

func tallyOf(groups []reasoner.Group) tally {
	var users []string
	permissions := map[string]bool{}
	pairs := 0
	for _, g := range groups {
		users = append(users, g.Users...)
		pairs = pairs + len(g.Users)*len(g.Permissions)
		for _, s := range g.Permissions {
			permissions[sayShift(s)] = true
		}
	}
	slices.Sort(users)
	users = slices.Compact(users)
	return tally{users, len(permissions), pairs >= len(users)*len(permissions)}
}

func (t tally) say(verb, participle string) string {
	what := wording.Plural(t.permissions, "permission")
	switch {
	case len(t.users) == 0:
		return ""
	case len(t.users) == 1:
		return sayUser(t.users[0]) + " " + verb + "s " + what
	case t.alike:
		return countUsers(t.users) + " " + verb + " " + what
	}
	return what + " " + participle + " across " + countUsers(t.users)
}

// countUsers returns "2 users, 1 group and any other user".
func countUsers(labels []string) string {
	var users, groups int
	var kinds []string
	for _, label := range labels {
		if strings.HasPrefix(label, facts.GroupPrefix) {
			groups++
		} else if label != "*" {
			users++
		}
	}
	if users > 0 {
		kinds = append(kinds, wording.Plural(users, "user"))
	}
	if groups > 0 {
		kinds = append(kinds, wording.Plural(groups, "group"))
	}
	if users+groups < len(labels) {
		kinds = append(kinds, sayUser("*"))
	}
	last := len(kinds) - 1
	return strings.TrimPrefix(strings.Join(kinds[:last], ", ")+" and "+kinds[last], " and ")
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

// Qualify adds to the summary the files that may hold access and were passed over. Standard
// error names them too, but does not reach the reader of a comment that says "no change".
func (r *Review) Qualify(notices []facts.Notice) {
	var files []string
	for _, n := range notices {
		// What is not rendered is a finding, which a diff shows only while it is new.
		skipped := n.Rule == "" && strings.Contains(n.Message, "not read") || r.diff != nil && strings.HasSuffix(n.Rule, "not-rendered")
		if skipped && !slices.Contains(files, n.Source.File) {
			files = append(files, n.Source.File)
		}
	}
	if files == nil {
		return
	}
	if r.summary == noChange {
		r.summary += " in what was read"
	}
	r.summary += " · not read: " + sayFew(files, 3, verbatim)
}
