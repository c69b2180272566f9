package logic

import (
	"fmt"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"
	"sync"
)

// Language is a regular set of texts.
type Language struct {
	// Expr identifies the language. For one from [NewLanguage] it is the regular expression.
	Expr string
	// Pattern spells the language in a listing, where there is a way to.
	Pattern string
	// Prefix is a text that every member starts with.
	Prefix string

	phrase     string // the test, with %s for the variable
	everything bool
	has        func(string) bool
	automaton  func() automaton
	overlaps   sync.Map // Expr of another language -> overlap
}

// NewLanguage returns the texts on which regexp.MatchString(expr) is true. The
// phrase says so to a reader, with %s where the variable goes.
func NewLanguage(expr, pattern, phrase string) (*Language, error) {
	tree, err := syntax.Parse(expr, syntax.Perl)
	if err != nil {
		return nil, err
	}
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expr) })
	return &Language{
		Expr:       expr,
		Pattern:    pattern,
		Prefix:     anchoredPrefix(tree),
		phrase:     phrase,
		everything: expr == `(?s)^.*$`,
		has:        func(text string) bool { return compiled().MatchString(text) },
		automaton:  sync.OnceValue(func() automaton { return newMachine(tree) }),
	}, nil
}

func anchoredPrefix(tree *syntax.Regexp) string {
	if tree.Op != syntax.OpConcat || len(tree.Sub) < 2 || tree.Sub[0].Op != syntax.OpBeginText {
		return ""
	}
	if first := tree.Sub[1]; first.Op == syntax.OpLiteral && first.Flags&syntax.FoldCase == 0 {
		return string(first.Rune)
	}
	return ""
}

// before returns the texts that sort before limit, and limit too for AtMost.
func before(limit string, rel Relation) *Language {
	const nothing = `[^\x00-\x{10FFFF}]`
	choices := []string{nothing}
	for i, r := range limit {
		prefix := regexp.QuoteMeta(limit[:i])
		choices = append(choices, prefix+`$`)
		if r > 0 {
			choices = append(choices, fmt.Sprintf(`%s[\x00-\x{%x}]`, prefix, r-1))
		}
	}
	if rel == AtMost {
		choices = append(choices, regexp.QuoteMeta(limit)+`$`)
	}
	expr := `^(?:` + strings.Join(choices, "|") + `)`
	language, err := NewLanguage(expr, "", "%s "+rel.String()+" "+strconv.Quote(limit))
	if err != nil {
		panic(err) // Only for a limit longer than maxOrdered.
	}
	return language
}

// maxOrdered is the length of the longest text that another can be ordered against by an automaton.
const maxOrdered = 200

// Has reports whether the text is in the language.
func (l *Language) Has(text string) bool {
	return l.everything || strings.HasPrefix(text, l.Prefix) && l.has(text)
}

// Everything reports whether the language was written as "any text".
func (l *Language) Everything() bool { return l.everything }

// SubsetOf reports whether every text of l is known to be in other.
func (l *Language) SubsetOf(other *Language) bool { return !l.overlap(other).outside }

// Meets reports whether some text may be in both languages.
func (l *Language) Meets(other *Language) bool { return l.overlap(other).inside }

// overlap says where one language has members, seen from another.
type overlap struct{ inside, outside bool }

func (l *Language) overlap(other *Language) overlap {
	switch {
	case l.Expr == other.Expr || other.everything:
		return overlap{inside: true}
	case !strings.HasPrefix(l.Prefix, other.Prefix) && !strings.HasPrefix(other.Prefix, l.Prefix):
		return overlap{outside: true}
	}
	if known, ok := l.overlaps.Load(other.Expr); ok {
		return known.(overlap)
	}
	var o overlap
	see := func(text string) bool {
		if l.Has(text) {
			inside := other.Has(text)
			o.inside = o.inside || inside
			o.outside = o.outside || !inside
		}
		return !o.inside || !o.outside
	}
	if see("") && !explore([]*Language{l, other}, nil, true, see) {
		o = overlap{true, true}
	}
	l.overlaps.Store(other.Expr, o)
	return o
}
