package facts

import (
	"regexp"
	"strings"
)

// Syntax is the way a [Pattern] matches names.
type Syntax uint8

// The ways to match.
const (
	Glob  Syntax = iota // * matches any run of characters
	Exact               // the text itself, * included

	KubernetesResource // RESOURCE[.GROUP][:SUBRESOURCE][/NAME], field by field
	KubernetesURL      // a non-resource URL; grants only through a role held in every namespace
	KubernetesUser     // the user names that an implicit group takes in

	KeyMatch // Casbin's functions of the same names
	KeyMatch2
	KeyMatch5
	GlobMatch
	RegexMatch
)

// Pattern stands for a set of names. Whatever its syntax, that set is a regular
// language, so one engine matches, compares and intersects them all.
type Pattern struct {
	Text   string
	Syntax Syntax
}

// Permission is an action on an object; either may stand for many.
type Permission struct {
	Action, Object Pattern
}

// Literal reports whether the pattern matches its own text and nothing else.
// It judges by the spelling, so a regular expression is never literal.
func (p Pattern) Literal() bool {
	switch p.Syntax {
	case Exact:
		return true
	case Glob, KeyMatch, KubernetesUser:
		return !strings.Contains(p.Text, "*")
	case KubernetesResource:
		return resourceLiteral(p.Text)
	case KubernetesURL:
		return !strings.HasSuffix(p.Text, "*")
	case KeyMatch2:
		return !strings.ContainsAny(p.Text, `:\.+*?()|[]{}^$`)
	case GlobMatch:
		return !strings.ContainsAny(p.Text, `\*?[{}`)
	}
	return false
}

// Expr returns a regular expression, in Go's syntax, for which regexp.MatchString
// is true on exactly the names that the pattern matches. For a malformed Casbin
// pattern, which readers refuse, the expression does not compile.
func (p Pattern) Expr() string {
	if p.Literal() {
		return `^` + regexp.QuoteMeta(p.Text) + `$`
	}
	switch p.Syntax {
	case KubernetesResource:
		return resourceExpr(p.Text)
	case KubernetesURL:
		return urlExpr(p.Text)
	case KubernetesUser:
		return userExpr(p.Text)
	case KeyMatch:
		prefix, _, _ := strings.Cut(p.Text, "*")
		return prefixExpr(prefix)
	case KeyMatch2:
		return routeExpr(p.Text, colonParameter)
	case KeyMatch5:
		return ignoringQuery(routeExpr(p.Text, braceParameter))
	case GlobMatch:
		return pathGlobExpr(p.Text)
	case RegexMatch:
		return p.Text
	}
	return `(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(p.Text), `\*`, `.*`) + `$`
}

func prefixExpr(prefix string) string {
	return `(?s)^` + regexp.QuoteMeta(prefix) + `.*$`
}
