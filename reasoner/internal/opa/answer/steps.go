package answer

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/proof"
)

// This file goes over the steps of a finished proof.

// withoutRepeats returns a proof that spells each step out once. A step that is shown beside the one that
// rests on it is left out there, and any other that was shown before is only named.
func withoutRepeats(n *proof.Node, beside []*proof.Node, shown map[string]bool) *proof.Node {
	short := *n
	short.Premises = nil
	if n.Kind == proof.Rule && len(n.Premises) > 0 {
		key := outline(n)
		if shown[key] {
			short.Claim += " (as above)"
			return &short
		}
		shown[key] = true
	}
	for i, premise := range n.Premises {
		same := func(other *proof.Node) bool {
			return other.Claim == premise.Claim && outline(other) == outline(premise)
		}
		if premise.Kind != proof.Rule || !premise.Holds || !slices.ContainsFunc(beside, same) {
			short.Premises = append(short.Premises, withoutRepeats(premise, n.Premises[:i], shown))
		}
	}
	return &short
}

// outline is the same for two steps that say the same, down to their leaves.
func outline(n *proof.Node) string {
	sum := sha256.New()
	fmt.Fprintf(sum, "%q %v", n.Claim, n.Holds)
	if n.Kind == proof.Rule {
		fmt.Fprint(sum, n.Source)
	}
	for _, premise := range n.Premises {
		fmt.Fprint(sum, outline(premise))
	}
	return string(sum.Sum(nil))
}

// markOpen marks each step that rests on an unknown as waiting for it, and reports whether the node does.
func markOpen(n *proof.Node) bool {
	for _, premise := range n.Premises {
		if markOpen(premise) {
			n.Kind = proof.Missing
			n.Holds = false
		}
	}
	return n.Kind == proof.Missing
}

// leaves calls do for each node of a proof that has no premises.
func leaves(n *proof.Node, do func(*proof.Node)) {
	if len(n.Premises) == 0 {
		do(n)
	}
	for _, premise := range n.Premises {
		leaves(premise, do)
	}
}

// placeInputs gives a field of the input the line of the step above it, where the compiler has left it none.
func placeInputs(n *proof.Node) {
	for _, premise := range n.Premises {
		if premise.Path != nil && premise.Source.File == "" {
			premise.Source = n.Source
		}
		placeInputs(premise)
	}
}

// blamed returns the parts of the input that the nearest miss rests on only in its steps that fail.
func blamed(root *proof.Node) []ast.Ref {
	var failing, passing []ast.Ref
	var visit func(n *proof.Node, inFailure bool)
	visit = func(n *proof.Node, inFailure bool) {
		switch {
		case n.Path == nil:
		case inFailure:
			failing = append(failing, n.Path)
		default:
			passing = append(passing, n.Path)
		}
		for _, premise := range n.Premises {
			visit(premise, !n.Holds && (n.Kind == proof.Test || !premise.Holds) || n.Holds && inFailure)
		}
	}
	if len(root.Premises) > 0 {
		visit(root.Premises[0], true)
	}
	return slices.DeleteFunc(failing, func(path ast.Ref) bool {
		return slices.ContainsFunc(passing, func(other ast.Ref) bool { return other.Equal(path) })
	})
}
