package risk

import (
	"regexp"
	"strings"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/scoring"
)

// matcher matches names against patterns, and compiles as few as it can.
type matcher struct {
	compiled sync.Map // facts.Pattern to *regexp.Regexp, which is nil for a malformed one
}

func (m *matcher) matches(p facts.Pattern, name string) bool {
	if p.Literal() {
		return p.Text == name
	}
	prefix := prefixOf(p)
	if !strings.HasPrefix(name, prefix) {
		return false
	}
	if p.Syntax == facts.Glob && len(p.Text) == len(prefix)+1 {
		return true
	}
	cached, ok := m.compiled.Load(p)
	if !ok {
		cached, _ = regexp.Compile(p.Expr())
		m.compiled.Store(p, cached)
	}
	expr := cached.(*regexp.Regexp)
	return expr != nil && expr.MatchString(name)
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
func prefixOf(p facts.Pattern) string {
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
		return ""
	}
	if i := strings.IndexAny(p.Text, special); i >= 0 {
		return p.Text[:i]
	}
	return p.Text
}
