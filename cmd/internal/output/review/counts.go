package review

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// countLevels returns "2 new errors", "1 new note", for each level that has findings.
func countLevels(findings []reasoner.Finding, adjective string) (counts []string) {
	for _, level := range levels {
		n := 0
		for _, f := range findings {
			if f.Level == level {
				n++
			}
		}
		if n > 0 {
			counts = append(counts, wording.Plural(n, adjective+string(level)))
		}
	}
	return counts
}

func countFindings(findings []reasoner.Finding, base string) string {
	var fresh []reasoner.Finding
	for _, f := range findings {
		if f.New > 0 {
			fresh = append(fresh, f)
		}
	}
	switch {
	case len(findings) == 0:
		return "no findings"
	case base == "":
		return strings.Join(countLevels(findings, ""), ", ")
	case len(fresh) == 0:
		return "no new findings since " + base
	}
	return strings.Join(countLevels(fresh, "new "), ", ") + " since " + base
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
		pairs += len(g.Users) * len(g.Permissions)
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
		return wording.Subject(t.users[0]) + " " + verb + "s " + what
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
		} else if label != reasoner.AnyUser {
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
		kinds = append(kinds, wording.Subject(reasoner.AnyUser))
	}
	return wording.All(kinds)
}
