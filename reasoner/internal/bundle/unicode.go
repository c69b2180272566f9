package bundle

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// lastComposed is the last code point that normalisation touches.
const lastComposed = 0x2FFFF

// unstable matches all text that composing accents would change, and little else: a
// character that fails Unicode's quick check for NFC, or two marks, which may be out of order.
var unstable = sync.OnceValue(func() *regexp.Regexp {
	// OPA reads invalid UTF-8 as the replacement character.
	changes := class(func(s string) bool {
		return s == string(utf8.RuneError) || norm.NFC.QuickSpanString("a"+s) <= len(s)
	})
	marks := class(func(s string) bool {
		p := norm.NFKC.PropertiesString(s)
		return p.LeadCCC() != 0 || !p.BoundaryBefore()
	})
	return regexp.MustCompile(changes + "|" + marks + "{2}")
})

// class returns the regular expression for the characters that pass a test.
func class(has func(string) bool) string {
	var ranges strings.Builder
	for r := rune(utf8.RuneSelf); r <= lastComposed; r++ {
		first := r
		for utf8.ValidRune(r) && has(string(r)) {
			r++
		}
		if r > first {
			fmt.Fprintf(&ranges, `\x{%x}-\x{%x}`, first, r-1)
		}
	}
	return "[" + ranges.String() + "]"
}

// markStable lists in the plan the names that the expression unstable matches although they are normalised
// already, so that the bundle accepts requests for them.
func (p *plan) markStable(names ...string) {
	for _, name := range names {
		ascii := !slices.ContainsFunc([]byte(name), func(b byte) bool { return b >= utf8.RuneSelf })
		if !ascii && unstable().MatchString(name) && norm.NFC.IsNormalString(name) {
			p.Stable[name] = true
		}
	}
}
