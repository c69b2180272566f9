package review

import (
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/wording"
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
		return strings.Join(words, ", ") + " and " + wording.Number(hidden) + " more"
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

// sayRise shows a user's damage on each side, with enough digits to tell the two apart.
func sayRise(d reasoner.DamageShift) string {
	before := wording.Figure(d.Before)
	after := wording.Figure(d.After)
	for digits := 3; before == after && d.Before != d.After && digits <= 6; digits++ {
		before = strconv.FormatFloat(d.Before, 'g', digits, 64)
		after = strconv.FormatFloat(d.After, 'g', digits, 64)
	}
	return before + " → " + after
}

// sayEffect tells what a repair does besides its purpose.
func sayEffect(r reasoner.Repair) string {
	var parts []string
	if r.Gained > 0 {
		parts = append(parts, "grants "+wording.Plural(r.Gained, "permission"))
	}
	if r.Gained > 1 && len(r.Also) > 0 {
		parts[0] += ", among them " + sayFew(r.Also[:min(len(r.Also), 3)], 3, sayPermission)
	}
	if r.Lost > 0 {
		parts = append(parts, "takes away "+wording.Plural(r.Lost, "permission"))
	}
	if r.Damage > 0 {
		parts = append(parts, "damage +"+wording.Figure(r.Damage))
	}
	if parts == nil {
		return "no access moves"
	}
	return strings.Join(parts, "; ")
}
