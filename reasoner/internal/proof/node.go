// Package proof explains a ruling as a tree whose leaves are facts, values of the
// request, or absences.
//
// A trace of the evaluation is no proof: indexing, early exit and caching hide
// steps, and the library's lookups are noise. So a proof is built on demand. OPA is
// asked for the bindings that satisfy a rule's body or, if none do, for the longest
// run of its expressions that some satisfy. Each value is then traced back to the
// facts that it was read from, and each call of the role library becomes the chain
// of facts behind its answer.
package proof

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Kind says what a node claims. reasoner.Proof describes them.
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

func cite(list ...*facts.Fact) []*Node {
	nodes := make([]*Node, len(list))
	for i, f := range list {
		nodes[i] = &Node{Kind: Fact, Claim: f.String(), Holds: true, Source: f.Source, Fact: f}
	}
	return nodes
}

func absent(claim string, at facts.Source) *Node {
	return &Node{Kind: Absence, Claim: claim, Source: at}
}

// absentFact says that the workspace lacks a fact.
func absentFact(f facts.Fact, at facts.Source) *Node {
	return &Node{Kind: Absence, Claim: f.String(), Source: at, Fact: &f}
}

func cut(what string) *Node {
	return &Node{Kind: Cut, Claim: fmt.Sprintf("more %s are not shown", what), Holds: true}
}

// distinct drops the repeats among premises.
func distinct(nodes []*Node) []*Node {
	if len(nodes) < 2 {
		return nodes
	}
	type key struct {
		claim  string
		holds  bool
		source facts.Source
	}
	seen := make(map[key]*Node, len(nodes))
	kept := make([]*Node, 0, len(nodes))
	for _, n := range nodes {
		k := key{n.Claim, n.Holds, n.Source}
		if n.Kind == Context || n.Kind == Missing {
			k.source = facts.Source{}
		}
		if first := seen[k]; first == nil || !slices.EqualFunc(first.Premises, n.Premises, func(a, b *Node) bool { return a.Claim == b.Claim }) {
			seen[k] = n
			kept = append(kept, n)
		}
	}
	return kept
}

// besides returns the nodes without the facts that shown cites already.
func besides(shown, nodes []*Node) []*Node {
	cited := map[facts.Fact]bool{}
	(&Node{Premises: shown}).Facts(func(f *facts.Fact) { cited[*f] = true })
	return slices.DeleteFunc(slices.Clone(nodes), func(n *Node) bool { return n.Kind == Fact && cited[*n.Fact] })
}
