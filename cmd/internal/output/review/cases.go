package review

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file words the cases of ordinary OPA policies.

// caseKind is one list of cases, and the words for it.
type caseKind struct {
	direction reasoner.CaseDirection // empty for what is undecided
	rule      Rule
	title     string
	sign      string
	tone      Tone
}

var caseKinds = []caseKind{
	{"", ruleUndecided, "Undecided: these cases could be neither shown nor ruled out", "?", Doubtful},
	{reasoner.CaseGained, ruleGained, "Now permitted", "+", Good},
	{reasoner.CaseLost, ruleLost, "No longer permitted", "-", Bad},
	{reasoner.CaseChanged, ruleChanged, "Another value", "~", Doubtful},
}

// of returns the cases of a diff that are of this kind.
func (k caseKind) of(d *reasoner.Diff) (all []reasoner.Case) {
	for _, g := range d.Undecided {
		if k.direction == "" && g.Case != nil {
			all = append(all, *g.Case)
		}
	}
	for _, c := range d.Cases {
		if c.Direction == k.direction {
			all = append(all, c)
		}
	}
	return all
}

// sayCases returns "2 cases gained", "1 case undecided", for each kind that a diff has.
func sayCases(d *reasoner.Diff) (parts []string) {
	for _, kind := range slices.Concat(caseKinds[1:], caseKinds[:1]) {
		if all := kind.of(d); all != nil {
			parts = append(parts, countCases(all)+" "+cmp.Or(string(kind.direction), "undecided"))
		}
	}
	return parts
}

func countCases(all []reasoner.Case) string {
	if slices.ContainsFunc(all, func(c reasoner.Case) bool { return c.Where.Further || c.MayBeMore }) {
		return wording.Number(len(all)) + " or more cases"
	}
	return wording.Plural(len(all), "case")
}

// saySchemas says that only some inputs were looked at, if that is so.
func saySchemas(schemas []facts.Source) string {
	if len(schemas) == 0 {
		return ""
	}
	return " · for inputs that fit the schema at " + wording.Few(schemas, 2, SaySource)
}

// CaseSections returns the cases of a diff, with an entry for those of each cause.
func CaseSections(d *reasoner.Diff, limits Limits) []Section {
	var sections []Section
	for _, kind := range caseKinds {
		s := Section{Title: kind.title}
		for _, same := range byCause(kind.of(d)) {
			s.Entries = append(s.Entries, kind.entry(same, limits))
		}
		if s.Entries != nil {
			sections = append(sections, s)
		}
	}
	return sections
}

func byCause(all []reasoner.Case) (groups [][]reasoner.Case) {
	for _, c := range all {
		i := slices.IndexFunc(groups, func(group []reasoner.Case) bool {
			first := group[0]
			return first.Target == c.Target && first.Direction == c.Direction && first.Source == c.Source &&
				first.Why == c.Why && slices.Equal(sayCause(first.Cause), sayCause(c.Cause))
		})
		if i < 0 {
			i = len(groups)
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], c)
	}
	return groups
}

// entry words cases that have one cause.
func (k caseKind) entry(same []reasoner.Case, limits Limits) Entry {
	first := same[0]
	verb := string(first.Direction)
	if k.direction == "" {
		verb = "may be " + verb
	}
	e := caseEntry(same, k.sign, k.tone, limits.Rows)
	e.Title = first.Target + ": " + countCases(same) + " " + verb
	e.Source = first.Source
	e.Text = first.Why
	if first.Cause != nil {
		because := Detail{Label: "because", Code: sayCause(first.Cause)}
		e.Details = slices.Insert(e.Details, 0, because)
	}
	return e
}

// sayCause returns the name of what was edited, and a few of the lines that came and went.
func sayCause(cause *reasoner.CaseCause) []string {
	const fewLines = 4
	if cause == nil {
		return nil
	}
	lines := []string{cause.Name + " is " + cause.Edit}
	for sign, side := range [][]string{cause.Removed, cause.Added} {
		shown, hidden := wording.Truncate(side, fewLines)
		for _, line := range shown {
			lines = append(lines, "-+"[sign:sign+1]+" "+clip(line))
		}
		if hidden > 0 {
			lines[len(lines)-1] += " … " + wording.More(hidden)
		}
	}
	return lines
}

func clip(text string) string {
	const width = 160
	if runes := []rune(text); len(runes) > width {
		return string(runes[:width]) + "…"
	}
	return text
}

// caseEntry lists some cases, at most so many, with what they share said once. It has no title.
func caseEntry(all []reasoner.Case, sign string, tone Tone, limit int) Entry {
	shown, hidden := wording.Truncate(all, limit)
	e := Entry{Tone: tone, Hidden: hidden}
	shared := sharedParts(shown)
	if shared != nil {
		e.Rows = caseRows(reasoner.CaseCondition{All: shared}, sign, "", tone)
		e.Rows = append(e.Rows, Row{Tone: tone, Text: sign + " and one of:"})
	}
	if slices.ContainsFunc(shown, func(c reasoner.Case) bool { return c.Where.Otherwise }) {
		e.Details = append(e.Details, Detail{Label: "unless", Text: "another rule decides"})
	}
	for i, c := range shown {
		number := ""
		if len(all) > 1 {
			number = " " + strconv.Itoa(i+1)
		}
		own := reasoner.CaseCondition{Further: c.Where.Further}
		isShared := func(part string) bool { return slices.Contains(shared, part) }
		own.All = slices.DeleteFunc(slices.Clone(c.Where.All), isShared)
		if len(own.All) == 0 && shared != nil {
			own.All = []string{"nothing more"}
		}
		e.Rows = append(e.Rows, caseRows(own, sign, number, tone)...)
		e.Details = append(e.Details, inputDetails(number, c.Input, c.Assumes)...)
		if c.Input != nil && (c.Direction == reasoner.CaseChanged || c.BeforeError+c.AfterError != "") {
			values := []string{sayValue(c.Before, c.BeforeError), "→ " + sayValue(c.After, c.AfterError)}
			e.Details = append(e.Details, Detail{Label: "value" + number, Code: values})
		}
	}
	return e
}

// sharedParts returns the parts that the conditions of several cases all have.
func sharedParts(all []reasoner.Case) (shared []string) {
	listed := slices.DeleteFunc(slices.Clone(all), func(c reasoner.Case) bool { return c.Where.Further })
	if len(listed) < 2 {
		return nil
	}
	for _, part := range listed[0].Where.All {
		if !slices.ContainsFunc(listed, func(c reasoner.Case) bool { return !slices.Contains(c.Where.All, part) }) {
			shared = append(shared, part)
		}
	}
	return shared
}

// caseRows gives a condition one row, or a row for each part if it is long.
func caseRows(condition reasoner.CaseCondition, sign, number string, tone Tone) []Row {
	const width = 100
	lead := sign + " "
	if number != "" {
		lead = sign + "  " + number + ". "
	}
	if text := condition.String(); len(text) <= width {
		return []Row{{Tone: tone, Text: lead + text}}
	}
	var rows []Row
	indent := sign + strings.Repeat(" ", len(lead)-len(sign))
	for _, part := range condition.All {
		rows = append(rows, Row{Tone: tone, Text: lead + part})
		lead = indent + "and "
	}
	return rows
}

func inputDetails(number string, input, assumes json.RawMessage) (details []Detail) {
	if input != nil {
		details = append(details, Detail{Label: "input" + number, Code: []string{string(input)}})
	}
	if assumes != nil {
		details = append(details, Detail{Label: "assumes" + number, Code: []string{string(assumes)}})
	}
	return details
}

func sayValue(value json.RawMessage, fault string) string {
	if fault != "" {
		return "an error: " + fault
	}
	return cmp.Or(string(value), "undefined")
}
