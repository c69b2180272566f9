package review

import (
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/render"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file words what every format says alike. Nothing here is escaped yet.

func sayUser(label string) string {
	if group, ok := strings.CutPrefix(label, facts.GroupPrefix); ok {
		return facts.GroupPrefix + facts.Quote(group)
	}
	if label == "*" {
		return "any other user"
	}
	return facts.Quote(label)
}

// sayFew spells the first of some items and counts the rest.
func sayFew[T any](items []T, limit int, say func(T) string) string {
	shown, hidden := fold(items, limit)
	words := make([]string, len(shown))
	for i, item := range shown {
		words[i] = say(item)
	}
	if hidden > 0 {
		return strings.Join(words, ", ") + " and " + render.Number(hidden) + " more"
	}
	return strings.Join(words, ", ")
}

// fold cuts a list to a limit, but never hides just one item.
func fold[T any](items []T, limit int) (shown []T, hidden int) {
	if len(items)-1 <= limit {
		return items, 0
	}
	return items[:limit], len(items) - limit
}

func verbatim(s string) string { return s }

func sayPermission(p reasoner.Permission) string {
	return facts.Quote(p.Action) + " " + facts.Quote(p.Object) + sayNamespace(p.Namespace)
}

func sayNamespace(namespace string) string {
	if namespace == "" {
		return ""
	}
	return " in " + facts.Quote(namespace)
}

func sayShift(s reasoner.Shift) string {
	const exceptions = 5
	if s.ExternalRole != "" {
		return "all that the external role " + facts.Quote(s.ExternalRole) + " grants" + sayNamespace(s.Namespace)
	}
	text := sayPermission(s.Permission)
	if len(s.Except) > 0 {
		text += " except " + sayFew(s.Except, exceptions, sayPermission)
	}
	if s.Condition != "" {
		text += " if " + s.Condition
	}
	return text
}

func sayPlace(at facts.Source) string {
	if at.Line == 0 {
		return at.File
	}
	return at.String()
}

func sound(s reasoner.Soundness) bool { return s.Complete && s.Consistent != nil && *s.Consistent }

func saySoundness(s reasoner.Soundness) string {
	text := "consistency undecided"
	if s.Consistent != nil {
		text = map[bool]string{true: "consistent", false: "inconsistent"}[*s.Consistent]
	}
	if s.Complete {
		return text + ", complete"
	}
	return text + ", incomplete"
}

// countLevels returns "2 new errors", "1 new note", for each level that has findings.
func countLevels(findings []reasoner.Finding, adjective string) (counts []string) {
	for _, level := range []reasoner.Level{reasoner.LevelError, reasoner.LevelWarning, reasoner.LevelNote} {
		n := 0
		for _, f := range findings {
			if f.Level == level {
				n++
			}
		}
		if n > 0 {
			counts = append(counts, render.Plural(n, adjective+string(level)))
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

// sayDiff sums a diff up. It says "no change" only if there is nothing at all to show.
func sayDiff(d *reasoner.Diff) string {
	var parts []string
	if len(d.Findings) > 0 {
		parts = append(parts, strings.Join(countLevels(d.Findings, "new "), ", "))
	}
	moved := len(parts)
	gainers, gain := sayMovement(d.Gained, "gain")
	losers, loss := sayMovement(d.Lost, "lose")
	if gain != "" && loss != "" && sayUser(d.Gained[0].Users[0]) == gainers && gainers == losers {
		gain, loss = gain+" and "+loss, ""
	}
	if gain != "" {
		parts = append(parts, gainers+" "+gain)
	}
	if loss != "" {
		parts = append(parts, losers+" "+loss)
	}
	if len(d.Delegation.Gained) > 0 {
		parts = append(parts, "more may be delegated")
	}
	if len(d.Delegation.Lost) > 0 {
		parts = append(parts, "less may be delegated")
	}
	if len(d.Undecided) > 0 {
		parts = append(parts, render.Plural(len(d.Undecided), "undecided effect"))
	}
	switch {
	case len(parts)+len(d.Change) == 0:
		return "no change"
	case len(parts) == moved:
		parts = append(parts, "no access moves")
		if len(d.Change) > 0 && moved == 0 {
			return render.Plural(len(d.Change), "edit") + ", and no access moves"
		}
	}
	return strings.Join(parts, " · ")
}

// sayMovement counts distinct users and distinct permissions, as a count of pairs reads as more than it is.
func sayMovement(groups []reasoner.Group, verb string) (subject, predicate string) {
	if len(groups) == 0 {
		return "", ""
	}
	users, permissions, open := map[string]bool{}, map[string]bool{}, false
	for _, g := range groups {
		for _, user := range g.Users {
			users[user] = true
			open = open || user == "*" || strings.HasPrefix(user, facts.GroupPrefix)
		}
		for _, s := range g.Permissions {
			permissions[sayShift(s)] = true
		}
	}
	who, what := render.Plural(len(users), "user"), render.Plural(len(permissions), "permission")
	switch {
	case len(users) == 1:
		who, verb = sayUser(groups[0].Users[0]), verb+"s"
	case users["*"]:
		who = render.Plural(len(users)-1, "named user") + " and any other user"
	case open:
		who = render.Number(len(users)) + " users and groups"
	}
	if len(groups) > 1 && len(users) > 1 && len(permissions) > 1 {
		what += " between them"
	}
	return who, verb + " " + what
}

// sayRise shows a user's damage on each side, with enough digits to tell the two apart.
func sayRise(d reasoner.DamageShift) string {
	before, after := render.Figure(d.Before), render.Figure(d.After)
	for digits := 3; before == after && d.Before != d.After && digits <= 6; digits++ {
		before, after = strconv.FormatFloat(d.Before, 'g', digits, 64), strconv.FormatFloat(d.After, 'g', digits, 64)
	}
	return before + " → " + after
}

// sayEffect tells what a repair does besides its purpose.
func sayEffect(r reasoner.Repair) string {
	var parts []string
	if r.Gained > 0 {
		parts = append(parts, "grants "+render.Plural(r.Gained, "permission"))
	}
	if r.Gained > 1 && len(r.Also) > 0 {
		parts[0] += ", among them " + sayFew(r.Also[:min(len(r.Also), 3)], 3, sayPermission)
	}
	if r.Lost > 0 {
		parts = append(parts, "takes away "+render.Plural(r.Lost, "permission"))
	}
	if r.Damage > 0 {
		parts = append(parts, "damage +"+render.Figure(r.Damage))
	}
	if parts == nil {
		return "no access moves"
	}
	return strings.Join(parts, "; ")
}
