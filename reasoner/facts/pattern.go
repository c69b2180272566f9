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
func (p Pattern) Literal() bool {
	return p.Syntax == Exact || p.Syntax == Glob && !strings.Contains(p.Text, "*")
}

// Expr returns a regular expression, in Go's syntax, for which regexp.MatchString
// is true on exactly the names that the pattern matches.
func (p Pattern) Expr() string {
	if p.Syntax == Glob {
		return `(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(p.Text), `\*`, `.*`) + `$`
	}
	return `^` + regexp.QuoteMeta(p.Text) + `$`
}
