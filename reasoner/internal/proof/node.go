// Package proof explains why compiled Rego has the value that it has, as a tree whose leaves are
// values of the input, values of the data, and absences.
//
// A trace of the evaluation is no proof: indexing, early exit and caching hide steps. So a proof
// is built on demand. OPA is asked for the bindings that satisfy a rule's body or, if none do, for
// the longest run of its expressions that some satisfy. Each value is then traced back to its
// [Origin], and only the part of it that the rule used is cited: one attribute of a record, one
// chain through a graph, as many members as a count needed.
//
// The package knows nothing of users or roles. A [Plugin] explains documents and functions in
// other terms; package prove has the one for the facts and the role library.
package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Kind says what a node claims. The constants beside reasoner.ProofDecision describe them.
type Kind string

// The kinds of node.
const (
	Decision Kind = "decision"
	Policy   Kind = "policy"
	Rule     Kind = "rule"
	Test     Kind = "test"
	Fact     Kind = "fact"
	Context  Kind = "context"
	Absence  Kind = "absence"
	Missing  Kind = "missing"
	Cut      Kind = "cut"
	// Data is a value in the store, outside any document that a plugin explains.
	Data Kind = "data"
)

// Node is a claim and what it rests on.
type Node struct {
	Kind     Kind
	Claim    string
	Holds    bool
	Source   facts.Source
	Premises []*Node
	Fact     *facts.Fact   // what a Fact cites, or an Absence lacks
	Request  *policy.Input // what a Decision is about
	// Path is set on a leaf about the input or the store, and Value if it cites all that is there.
	Path  ast.Ref
	Value *ast.Term
}

// Facts calls do for each fact that the node rests on.
func (n *Node) Facts(do func(*facts.Fact)) {
	if n.Kind == Fact {
		do(n.Fact)
	}
	for _, premise := range n.Premises {
		premise.Facts(do)
	}
}

// Absent returns a leaf for a claim that fails because something is not there.
func Absent(claim string, at facts.Source) *Node {
	return &Node{Kind: Absence, Claim: claim, Source: at}
}

// CutShort returns the leaf which says that more of something, such as "members", is not shown.
func CutShort(what string) *Node {
	return &Node{Kind: Cut, Claim: "more " + what + " are not shown", Holds: true}
}

func ruleNode(claim string, holds bool, at facts.Source, premises []*Node) *Node {
	return &Node{Kind: Rule, Claim: claim, Holds: holds, Source: at, Premises: Distinct(premises)}
}

// Distinct drops the repeats among premises.
func Distinct(nodes []*Node) []*Node {
	if len(nodes) < 2 {
		return nodes
	}
	type key struct {
		claim  string
		holds  bool
		source facts.Source
	}
	sameClaim := func(a, b *Node) bool { return a.Claim == b.Claim }
	seen := make(map[key]*Node, len(nodes))
	kept := make([]*Node, 0, len(nodes))
	for _, n := range nodes {
		k := key{n.Claim, n.Holds, n.Source}
		if n.Kind == Context || n.Kind == Missing {
			// Their source is the line that reads the value, and two lines may read one value.
			k.source = facts.Source{}
		}
		earlier := seen[k]
		if earlier == nil || !slices.EqualFunc(earlier.Premises, n.Premises, sameClaim) {
			seen[k] = n
			kept = append(kept, n)
		}
	}
	return kept
}

// withoutCited returns the nodes without the facts that are cited somewhere in shown.
func withoutCited(nodes, shown []*Node) []*Node {
	cited := map[facts.Fact]bool{}
	for _, n := range shown {
		n.Facts(func(f *facts.Fact) { cited[*f] = true })
	}
	return slices.DeleteFunc(slices.Clone(nodes), func(n *Node) bool { return n.Kind == Fact && cited[*n.Fact] })
}
