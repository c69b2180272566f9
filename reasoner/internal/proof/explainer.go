package proof

import (
	"context"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/facts"
)

// Program is compiled Rego with the input and the data that it runs on.
type Program struct {
	Compiler *ast.Compiler
	Input    *ast.Term // nil for none
	// Query prepares a body to run with that compiler and input, and with the data.
	Query func(ast.Body) *topdown.Query
	// Locate, if set, returns the file and line of a value in the data.
	Locate func(path ast.Ref) facts.Source
	// Plugin, if set, explains some documents and functions in its own terms.
	Plugin Plugin
	// NearestFirst ranks the definitions of a rule that fails by how near they came, and shows only the nearest.
	NearestFirst bool
	// UnknownReads, if set, counts how often queries have taken an unknown to be undefined.
	UnknownReads func() int
}

// Plugin explains parts of a program better than their paths or their code would.
// The place that it is given is that of the Rego which reads the part.
type Plugin interface {
	// Document returns the origin of the document that a reference starts in, and the rest of the
	// reference. It returns false for a document that is not the plugin's.
	Document(ref ast.Ref, at facts.Source) (origin Origin, rest ast.Ref, ok bool)
	// Explains reports whether a function is the plugin's. Such a function is defined for all arguments.
	Explains(function ast.Ref) bool
	// Call returns the origin of the value of a call of such a function. The value may be nil for false.
	Call(function ast.Ref, args []*ast.Term, value *ast.Term, at facts.Source) Origin
	// HasUnknowns reports whether any part of the input or the data is not known.
	HasUnknowns() bool
	// Unknowns returns a node for each such part that a reference may read.
	Unknowns(ref ast.Ref, at facts.Source) []*Node
}

// The bounds of a proof. A proof says where it was cut.
const (
	fewAlternatives = 5
	// MaxAlternatives is how many derivations of one claim are shown when all are asked for.
	MaxAlternatives = 200
	// FewMembers is up to how many members a collection is listed to show that something is not in it.
	FewMembers = 10
	maxMembers = 1000 // of one collection, explained one by one
	maxQueries = 20_000
)

// Budget bounds one proof, which several explainers may work on in turn.
type Budget struct {
	All     bool // show every derivation, not only the first
	queries int
}

// Alternatives returns how many derivations of one claim, or attempts at one body, may be shown.
func (b *Budget) Alternatives() int {
	if b.All {
		return MaxAlternatives
	}
	return fewAlternatives
}

// Spent reports whether the proof has run out of queries, and so lacks some steps.
func (b *Budget) Spent() bool { return b.queries > maxQueries }

// Explainer explains the rules of one program.
type Explainer struct {
	program   Program
	budget    *Budget
	ctx       context.Context
	overrides []override // by the withs around the Rego in hand, the outermost first
	distances map[*ast.Rule]distance
}

// New returns an explainer.
func New(ctx context.Context, program Program, budget *Budget) *Explainer {
	return &Explainer{program: program, budget: budget, ctx: ctx, distances: map[*ast.Rule]distance{}}
}

// Value explains the value of a document, such as data.authz.allow, or why it has none.
func (e *Explainer) Value(path ast.Ref) []*Node {
	nodes := Distinct(e.ofRef(path, facts.Source{}, scope{}).Whole())
	if e.budget.Spent() {
		nodes = append(nodes, CutShort("steps"))
	}
	return nodes
}

// NotTrue is [Explainer.Value] for a document that is false or undefined. Of a complete rule it shows
// each body as one that fails, and not as a reason for the default.
func (e *Explainer) NotTrue(path ast.Ref) []*Node {
	c := call{rules: e.program.Compiler.GetRulesExact(path)}
	givesFalse := func(rule *ast.Rule) bool {
		return !rule.Default && (rule.Else != nil || !rule.Head.Value.Equal(ast.InternedTerm(true)))
	}
	if len(c.rules) == 0 || c.rules[0].Default && len(c.rules) == 1 || slices.ContainsFunc(c.rules, givesFalse) {
		return e.Value(path)
	}
	nodes := e.ofRule(c, nil).Whole()
	if e.budget.Spent() {
		nodes = append(nodes, CutShort("steps"))
	}
	return nodes
}

// Derivations explains how a complete rule comes to have a value. It returns nil if it has another.
func (e *Explainer) Derivations(path ast.Ref, value *ast.Term) []Derivation {
	found := e.derivations(call{rules: e.program.Compiler.GetRulesExact(path)}, value)
	for i, d := range found {
		found[i].Premises = slices.Concat(d.Premises, d.result.Whole())
	}
	return found
}

// Failures explains, body by body, why a complete rule does not have a value or, for nil, has none.
func (e *Explainer) Failures(path ast.Ref, value *ast.Term) []Derivation {
	return e.failures(call{rules: e.program.Compiler.GetRulesExact(path)}, value)
}

func (e *Explainer) pluginExplains(function ast.Ref) bool {
	return e.program.Plugin != nil && e.program.Plugin.Explains(function)
}
