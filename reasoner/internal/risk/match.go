package risk

import (
	"strings"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/scoring"
)

// matcher matches names against patterns, and compiles as few as it can.
type matcher struct {
	compiled sync.Map // facts.Pattern to *logic.Language, which is nil for a malformed one
}

func (m *matcher) matches(p facts.Pattern, name string) bool {
	if p.Literal() {
		return p.Text == name
	}
	prefix := m.prefixOf(p)
	if !strings.HasPrefix(name, prefix) {
		return false
	}
	if p.Syntax == facts.Glob && len(p.Text) == len(prefix)+1 {
		return true
	}
	language := m.language(p)
	return language != nil && language.Has(name)
}

func (m *matcher) language(p facts.Pattern) *logic.Language {
	cached, ok := m.compiled.Load(p)
	if !ok {
		cached, _ = logic.NewLanguage(p.Expr(), p.Text, "")
		m.compiled.Store(p, cached)
	}
	return cached.(*logic.Language)
}

// exceeds reports whether the pattern inner matches a name that outer does not, although outer matches the
// text of inner: the regular expression GET matches the text (GET)|(POST), but not the name POST.
// That cannot happen with plain wildcards.
func (m *matcher) exceeds(inner, outer facts.Pattern) bool {
	if inner == outer || inner.Literal() || inner.Syntax < facts.KeyMatch2 {
		return false
	}
	a := m.language(inner)
	b := m.language(outer)
	return a == nil || b == nil || !a.SubsetOf(b)
}

// covers is matches for a text that may be a pattern itself. Not every pattern
// matches its own text, but each covers it.
func (m *matcher) covers(p facts.Pattern, text string) bool {
	return p.Text == text || m.matches(p, text)
}

func (m *matcher) grants(p facts.Permission, wanted scoring.Permission) bool {
	return m.matches(p.Action, wanted.Action) && m.matches(p.Object, wanted.Object)
}

// prefixOf returns a text that the pattern and every name that it matches start with.
func (m *matcher) prefixOf(p facts.Pattern) string {
	if p.Literal() {
		return p.Text
	}
	var special string
	switch p.Syntax {
	case facts.Glob, facts.KeyMatch, facts.KubernetesURL:
		special = "*"
	case facts.KubernetesResource:
		special = "*.:/"
	default:
		language := m.language(p)
		n := 0
		for language != nil && n < min(len(language.Prefix), len(p.Text)) && language.Prefix[n] == p.Text[n] {
			n++
		}
		return p.Text[:n]
	}
	if i := strings.IndexAny(p.Text, special); i >= 0 {
		return p.Text[:i]
	}
	return p.Text
}
