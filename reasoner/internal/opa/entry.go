// Package opa holds an ordinary OPA policy as OPA itself would run it, with one rule as its entry.
//
// Stock semantics hold here: a missing field or a failing built-in is undefined, and `with` works.
// The one difference is that nothing outside the repository is ever asked. The network, the clock,
// chance, built-ins that OPA lacks and data that the repository does not hold are unknowns,
// whose values a caller may give as [Assumptions].
//
// Package layout finds a [Program] among the files of a repository, [Load] compiles it, and
// [Entry.Evaluate] has the embedded OPA decide a whole input.
package opa

import (
	"regexp"
	"slices"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// Program is what one entry reaches of a repository. With only a Ref, it is an entry that is always undefined.
type Program struct {
	// Ref is the rule that decides, or a field of its value.
	Ref ast.Ref
	// Modules have only the rules that the entry reaches. Programs share these rules, so nothing may change them.
	Modules []*ast.Module
	// Data is the base document, which DataFiles make up. It may be nil.
	Data      ast.Object
	DataFiles []*DataFile
	// UnknownData lists the documents that the rules read and the repository does not hold, such as data.users.
	// None lies inside another. It is data itself for a policy that picks a document by a variable, and has none.
	UnknownData []ast.Ref
	// Schemas are what the entry's METADATA says of the input.
	Schemas []Schema
	// Tests reads the test files that name the entry's package, the nearest first. It may be nil.
	Tests func() []TestFile
}

// Schema is a JSON Schema for the input, or for a part of it.
type Schema struct {
	Path       ast.Ref // input, or a reference into it
	Definition ast.Value
	Source     facts.Source
}

// TestFile is a file of Rego tests. It may be very large, and need not parse; see [Parse].
type TestFile struct{ Name, Text string }

// Entry is a program that is compiled. It never changes, and is safe for concurrent use.
type Entry struct {
	Program
	// Compiler is for reading the rules. Evaluate them only through [Entry.Evaluate] or an [Evaluation].
	Compiler *ast.Compiler
	// Externals are the built-ins that the rules call and whose results are unknowns, by name.
	Externals map[string]*ast.Builtin

	// runnable has the rules with each call of an external built-in redirected to the assumptions.
	runnable func() *ast.Compiler
	limit    time.Duration
}

// External reports whether the results of a built-in are unknowns.
func (e *Entry) External(builtin string) bool { return e.Externals[builtin] != nil }

// Rules returns the definitions of the entry, with its default.
func (e *Entry) Rules() []*ast.Rule {
	rules := e.Compiler.GetRules(e.Ref)
	slices.SortFunc(rules, func(a, b *ast.Rule) int { return a.Location.Compare(b.Location) })
	return rules
}

var denyName = regexp.MustCompile(
	`^(?:is_)?(?:deny|denied|denies|denials?|violations?)(?:$|_|[A-Z])|_(?:deny|denied|violations?)$`)

// NamedLikeDeny reports whether a rule's name says that it gives the reasons to refuse.
func NamedLikeDeny(name string) bool { return denyName.MatchString(name) }

// Denies reports whether the entry is named like deny or violation, and so permits by having nothing to say.
func (p *Program) Denies() bool {
	name, _ := p.Ref[len(p.Ref)-1].Value.(ast.String)
	return NamedLikeDeny(string(name))
}

// Permits turns a value of the entry, or nil for none, into a decision. An entry that [Program.Denies]
// permits when it is undefined, false or an empty collection. Any other permits only when it is true.
func (p *Program) Permits(value ast.Value) bool {
	if !p.Denies() {
		return value == ast.Boolean(true)
	}
	switch v := value.(type) {
	case nil:
		return true
	case ast.Boolean:
		return !bool(v)
	case interface{ Len() int }:
		return v.Len() == 0
	}
	return false
}

// Place returns where a piece of Rego stands.
func Place(at *ast.Location) facts.Source {
	if at == nil {
		return facts.Source{}
	}
	return facts.Source{File: at.File, Line: at.Row}
}
