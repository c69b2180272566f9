package facts_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner/facts"
)

// The answers for Casbin's functions are those of Casbin 2.135.
func TestForeignPatterns(t *testing.T) {
	for _, c := range []struct {
		syntax        facts.Syntax
		text, yes, no string
		literal       bool
	}{
		{facts.KubernetesResource, "pods", "pods pods/a.b:c/d", "pods:log pods.apps podsx", false},
		{facts.KubernetesResource, "pods/*", "pods/*", "pods pods/a", true},
		{facts.KubernetesResource, "*/a", "pods/a pods:log/a", "pods x.apps/a", false},
		{facts.KubernetesResource, "pods.*", "pods pods.a.b/c", "pods:log nodes", false},
		{facts.KubernetesURL, "/a*b", "/a*b", "/axb", true},
		{facts.KubernetesURL, "/a**", "/a /a/b", "/b", false},
		{facts.KubernetesUser, "*", "s system:anonymou system:anonymousx", "system:anonymous", false},
		{facts.KeyMatch, "/a.b", "/a.b", "/axb", true},
		{facts.KeyMatch2, "/a|/b", "/ax x/b", "x/a", false},
		{facts.KeyMatch5, "/a", "/a /a?b", "/ab", false},
		{facts.KeyMatch5, "/a|/b", "x/b?c", "x?/b", false},
		{facts.GlobMatch, "/a/**/*.go", "/a/x.go /a/b/c/.go", "/a/x.go/y /ax.go", false},
		{facts.GlobMatch, `[!a-c]?\*`, "dx* /x*", "bx* d/* dxx", false},
		{facts.GlobMatch, "a*/**", "ab a/", "a", false},
	} {
		p := facts.Pattern{Text: c.text, Syntax: c.syntax}
		re := regexp.MustCompile(p.Expr())
		for want, names := range map[bool]string{true: c.yes, false: c.no} {
			for name := range strings.FieldsSeq(names) {
				if re.MatchString(name) != want {
					t.Errorf("%q on %q: want %v", c.text, name, want)
				}
			}
		}
		if p.Literal() != c.literal {
			t.Errorf("%q: want Literal() = %v", c.text, c.literal)
		}
	}
}
