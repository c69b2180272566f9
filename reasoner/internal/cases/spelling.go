package cases

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// The lengths at which one part of a condition is cut, and at which a call in it loses its operands.
const (
	maxSpelled = 400
	maxCall    = 70
)

// ruleNames returns the names of rules by the ID of the formula under which each holds.
type ruleNames func() map[uint64]string

func (n ruleNames) of(f *logic.Formula) string {
	if f.Size() <= 2*fewTests {
		return ""
	}
	return n()[f.ID()]
}

// spell words one part of a condition. A long one goes by the name of its rule, or is cut.
func (n ruleNames) spell(part *logic.Formula) string {
	if name := n.of(part); name != "" {
		return name
	}
	if name := n.of(logic.Not(part)); name != "" {
		return "not " + name
	}
	text, _ := abbreviated(part)
	if runes := []rune(text); len(runes) > maxSpelled {
		text = string(runes[:maxSpelled]) + "…"
	}
	isQuantified := slices.ContainsFunc([]string{"some ", "every ", "no "}, func(word string) bool {
		return strings.HasPrefix(text, word)
	})
	if part.Parts() != nil || isQuantified {
		return "(" + text + ")"
	}
	return text
}

// spellAll words the parts of a condition. Those that only say that a field can be taken apart as the
// rules take it apart, at great length, are summed up in one.
func (n ruleNames) spellAll(parts []*logic.Formula) (texts []string) {
	var computed []string
	for _, part := range parts {
		_, isLong := abbreviated(part)
		fields := part.ComputedFields(inputVar)
		asksOnlyForValue := len(part.Calls()) > 0 && strings.HasSuffix(part.String(), " is present")
		if !isLong && !asksOnlyForValue || len(fields) == 0 || len(fields) < len(part.Fields(inputVar)) {
			texts = append(texts, n.spell(part))
			continue
		}
		for _, field := range fields {
			if !slices.Contains(computed, field.Term.String()) {
				computed = append(computed, field.Term.String())
			}
		}
	}
	if computed != nil {
		texts = append(texts, "what is computed from "+strings.Join(computed, ", ")+" passes the rule's tests")
	}
	return texts
}

// abbreviated spells a formula with each long call as its name alone, and reports whether it has one.
func abbreviated(f *logic.Formula) (text string, is bool) {
	text = f.String()
	for _, call := range f.Calls() {
		whole := call.String()
		name, _, _ := strings.Cut(whole, "(")
		if len(whole) > maxCall && strings.HasSuffix(whole, ")") && !strings.ContainsAny(name, " [") {
			text = strings.ReplaceAll(text, whole, name+"(…)")
			is = true
		}
	}
	return text, is
}
