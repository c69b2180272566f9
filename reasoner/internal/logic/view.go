package logic

import (
	"slices"
	"sync"
	"unicode"

	"github.com/open-policy-agent/opa/v1/ast"
)

// view reads a test such as lower(trim_prefix(x, "a/")) == "b" as one on x: that x is a text in a language.
type view struct {
	subject  *Term
	language *Language
}

var anyText = sync.OnceValue(func() *Language {
	language, _ := NewLanguage(`(?s)^.*$`, "", "")
	return language
})

// viewOf returns the view of a test, read without its negation, or nil if it has none.
func viewOf(f *Formula) *view {
	known := f.view.Load()
	if known == nil {
		known = new(view)
		if subject, language := languageOf(f); language != nil {
			known.subject, known.language = undoEdits(subject, language)
		}
		f.view.Store(known)
	}
	if known.subject == nil {
		return nil
	}
	return known
}

// languageOf returns a text and a language such that the test says that the one is in the other.
func languageOf(f *Formula) (*Term, *Language) {
	switch f.op {
	case opIn:
		return f.term, listed(f.set, mix(f.term.ID(), min(f.hash, f.antihash)))
	case opMatch:
		return f.term, f.language
	case opKind:
		if f.kinds == Text {
			return f.term, anyText()
		}
	case opCompare:
		limit, ok := f.other.value.(ast.Number)
		if !ok || f.term.op != termSize {
			break
		}
		counted := f.term.args[0]
		language := ofLength(f.rel, limit)
		if text, separator := splitOf(counted); text != nil && language != nil {
			return text, preimage(segmentMarks(separator), language)
		}
		if counted.kinds.within(Text) {
			return counted, language
		}
	}
	return nil, nil
}

func undoEdits(t *Term, language *Language) (*Term, *Language) {
	for {
		source, editor := editOf(t)
		if source == nil {
			return t, language
		}
		t = source
		language = preimage(editor, language)
	}
}

// editOf returns the text from which an editor makes a term, or nil.
func editOf(t *Term) (*Term, Editor) {
	const maxPosition = 100
	switch t.op {
	case termCall:
		if t.function.Edit != nil {
			return t.function.Edit(t.args)
		}
	case termIndex:
		text, separator := splitOf(t.args[0])
		if position, ok := positionOf(t.args[1]); ok && text != nil && position <= maxPosition {
			return text, segment(separator, position)
		}
	}
	return nil, Editor{}
}

// splitOf returns the text that a term splits and its separator, or nil.
func splitOf(t *Term) (*Term, string) {
	if t.op != termCall || t.function.Separator == nil {
		return nil, ""
	}
	return t.function.Separator(t.args)
}

// positionOf returns the place in an array that a constant stands for.
func positionOf(key *Term) (int, bool) {
	n, ok := key.value.(ast.Number)
	if !ok {
		return 0, false
	}
	position, whole := n.Int()
	return position, whole && position >= 0
}

// preimage returns the texts that an editor turns into those of a language.
func preimage(e Editor, language *Language) *Language {
	return &Language{
		Expr: "\x00" + e.name + " " + language.Expr,
		has: func(text string) bool {
			edited, defined := e.apply(text)
			return defined && language.Has(edited)
		},
		automaton: sync.OnceValue(func() automaton { return editing(e, language) }),
	}
}

// editing returns the automaton that feeds what an editor puts out to that of a language.
func editing(e Editor, language *Language) automaton {
	type state struct {
		editor    editorState
		inner     int32
		accepting bool
	}
	inner := language.automaton()
	feed := func(s state, output string) state {
		for _, r := range output {
			s.inner, s.accepting = inner.step(s.inner, r)
		}
		return s
	}
	next := func(s state, r rune) (state, bool) {
		var output string
		s.editor, output = e.read(s.editor, r)
		s = feed(s, output)
		return s, s.inner != rejected
	}
	accepts := func(s state) bool {
		output, defined := e.end(s.editor)
		return defined && feed(s, output).accepting
	}
	m := newStateMachine(state{inner: started, accepting: language.Has("")}, next, accepts)
	m.bounds = slices.Concat(inner.cuts(), cutsAround(e.special), convertedCuts(e.convert, inner.cuts()))
	return m
}

// convertedCuts sets apart each rune that a change of case moves past one of some cuts.
func convertedCuts(convert func(rune) rune, cuts []rune) []rune {
	if convert == nil {
		return nil
	}
	sorted := slices.Compact(slices.Sorted(slices.Values(cuts)))
	run := func(r rune) int {
		i, _ := slices.BinarySearch(sorted, r+1)
		return i
	}
	var more []rune
	for _, cased := range unicode.CaseRanges {
		for r := rune(cased.Lo); r <= rune(cased.Hi); r++ {
			if run(convert(r)) != run(r) {
				more = append(more, r, r+1)
			}
		}
	}
	return more
}
