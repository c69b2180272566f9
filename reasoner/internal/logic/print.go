package logic

import (
	"slices"
	"strconv"
	"strings"
)

func (r Relation) String() string {
	return [...]string{Less: "<", Equal: "==", AtMost: "<=", Greater: ">", Unequal: "!=", AtLeast: ">="}[r]
}

// maxPrinted bounds the tests that are spelled out, as shared parts can make a formula vast when written.
const maxPrinted = 5000

// printer spells formulas and terms.
type printer struct {
	// depths holds, by the level of each enclosing loop, how many loops enclose that one.
	depths map[uint8]int
	tests  int
}

// String returns the formula as a reader would say it: context.amount <= 5000 and not context.urgent.
func (f *Formula) String() string { return new(printer).formula(f) }

func (p *printer) formula(f *Formula) string {
	switch {
	case f == True:
		return "true"
	case f == False:
		return "false"
	case p.tests > maxPrinted:
		return "…"
	case f.test != nil:
		p.tests++
		return p.test(f)
	}
	parts := make([]string, len(f.kids))
	for i, kid := range f.kids {
		parts[i] = p.formula(kid)
		if kid.test == nil || kid.op == opSome && strings.Contains(parts[i], ": ") {
			parts[i] = "(" + parts[i] + ")"
		}
	}
	if f.op == opAnd {
		return strings.Join(parts, " and ")
	}
	return strings.Join(parts, " or ")
}

func (p *printer) test(f *Formula) string {
	switch {
	case f.label != "":
		return denyIf(f.neg, f.label)
	case f.op == opIn:
		return p.membership(f)
	case f.op == opMatch:
		return denyIf(f.neg, strings.Replace(f.language.phrase, "%s", p.term(f.term), 1))
	case f.op == opKind:
		return p.kinds(f)
	case f.op == opSome:
		return p.some(f)
	}
	rel := f.rel
	// Where a side may be missing, `not a == b` is not `a != b`.
	flips := f.neg && !mayBeMissing(f.term) && !mayBeMissing(f.other)
	if flips {
		rel = rel.not()
	}
	return denyIf(f.neg && !flips, p.term(f.term)+" "+rel.String()+" "+p.term(f.other))
}

// mayBeMissing reports whether a term may have no value for any reason but a malformed operand.
func mayBeMissing(t *Term) bool {
	if t.op == termCall && (t.function.Parses || t.function.Defined != nil || t.function.Total) {
		return slices.ContainsFunc(t.args, mayBeMissing)
	}
	return t.kinds&Absent != 0
}

func denyIf(negated bool, phrase string) string {
	call := strings.IndexByte(phrase, '(')
	oneCall := call > 0 && !strings.Contains(phrase[:call], " ") && closes(phrase[call:])
	switch {
	case !negated:
		return phrase
	case oneCall || !strings.Contains(phrase, " "):
		return "not " + phrase
	}
	return "not (" + phrase + ")"
}

// closes reports whether the bracket that opens a text is the one that ends it.
func closes(text string) bool {
	depth := 0
	for i, r := range text {
		switch r {
		case '(':
			depth++
		case ')':
			depth--
			if depth == 0 {
				return i == len(text)-1
			}
		}
	}
	return false
}

func (p *printer) membership(f *Formula) string {
	subject := p.term(f.term)
	switch {
	case f.neg && len(f.set) > 1:
		return subject + " not in " + spellSet(f.set)
	case f.neg && !mayBeMissing(f.term):
		return subject + " != " + strconv.Quote(f.set[0])
	}
	return denyIf(f.neg, spellMembership(subject, f.set))
}

func spellMembership(subject string, names []string) string {
	if len(names) == 1 {
		return subject + " == " + strconv.Quote(names[0])
	}
	return subject + " in " + spellSet(names)
}

func spellSet(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = strconv.Quote(name)
	}
	return "{" + strings.Join(quoted, ", ") + "}"
}

var kindPhrases = []struct {
	kinds  Type
	phrase string
}{
	{Null, "null"}, {Boolean, "a boolean"}, {FalseValue, "false"}, {TrueValue, "true"}, {Number, "a number"},
	{Text, "a string"}, {Array, "an array"}, {Object, "an object"}, {Set, "a set"}, {Absent, "missing"},
}

func (p *printer) kinds(f *Formula) string {
	subject := p.term(f.term)
	present := f.term.kinds & Present
	switch {
	case f.kinds == present&^FalseValue && present&FalseValue != 0:
		return denyIf(f.neg, subject)
	case f.kinds == FalseValue && present == Boolean:
		return denyIf(!f.neg, subject)
	case f.kinds == present && f.term.op == termCall && f.term.function.Parses:
		return p.term(f.term.args[0]) + map[bool]string{false: " is well-formed", true: " is malformed"}[f.neg]
	case f.kinds == present:
		return subject + map[bool]string{false: " is present", true: " is missing"}[f.neg]
	}
	is := listKinds(f.allowedKinds(false))
	isNot := listKinds(f.allowedKinds(true))
	if len(isNot) == 2 && len(is) > 2 {
		return subject + " is neither " + isNot[0] + " nor " + isNot[1]
	}
	if len(isNot) < len(is) {
		return subject + " is not " + strings.Join(isNot, " or ")
	}
	return subject + " is " + strings.Join(is, " or ")
}

func listKinds(kinds Type) []string {
	var phrases []string
	for _, k := range kindPhrases {
		if kinds&k.kinds == k.kinds {
			kinds &^= k.kinds
			phrases = append(phrases, k.phrase)
		}
	}
	return phrases
}

func (p *printer) some(f *Formula) string {
	collection := p.term(f.term)
	if f.body == True {
		return collection + map[bool]string{false: " has members", true: " has no members"}[f.neg]
	}
	if wanted := soughtValue(f); wanted != nil {
		return p.term(wanted) + map[bool]string{false: " in ", true: " not in "}[f.neg] + collection
	}
	defer p.enter(f.level)()
	body := f.body
	quantifier := "some "
	switch {
	case f.neg && (body.neg || body.test == nil && body.kids[0].neg):
		quantifier = "every "
		body = Not(body)
	case f.neg:
		quantifier = "no "
	}
	text := p.formula(body)
	return quantifier + p.loopVariables(f.level, usesKey(f.level, func(w *walker) { w.walk(body) })) +
		" in " + collection + ": " + text
}

// soughtValue returns the term that a test on members only asks one of them to equal, or nil.
func soughtValue(f *Formula) *Term {
	isMember := func(t *Term) bool { return isMemberOf(f.level, t) }
	outside := func(t *Term) bool { return t.free&levelBit(f.level) == 0 }
	body := f.body
	switch {
	case body.neg:
	case body.op == opIn && len(body.set) == 1 && isMember(body.term):
		return String(body.set[0])
	case body.op != opCompare || body.rel != Equal:
	case isMember(body.term) && outside(body.other):
		return body.other
	case isMember(body.other) && outside(body.term):
		return body.term
	}
	return nil
}

// usesKey reports whether a walk meets the key of the loop at a level.
func usesKey(level uint8, walk func(*walker)) (found bool) {
	walk(&walker{mask: computedBit, term: func(t *Term) bool {
		found = found || t.op == termBound && t.level == level && t.variable.Name == keyName
		return t.free != 0
	}})
	return found
}
