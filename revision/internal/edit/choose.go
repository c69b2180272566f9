package edit

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// fit says how well a file suits a new fact.
type fit struct {
	possible bool
	beside   bool // it has the subject's other facts of this kind
	kind     bool // it has facts of this kind
	depth    int  // how much of the fact's path it has

	// Rego files build one document, so where a rule assigns a whole part of
	// it, no other file can add to that part.
	rego   bool // it is a Rego file
	claims bool // one of its rules assigns the part that the fact belongs in
}

func (f fit) rank() int {
	rank := f.depth
	if f.kind {
		rank += 10
	}
	if f.beside {
		rank += 100
	}
	return rank
}

// choose returns the first of the files that suit a fact best, or nil.
func choose(editors []editor, f facts.Fact) editor {
	fits := make([]fit, len(editors))
	for i, e := range editors {
		fits[i] = e.fit(f)
	}
	claimed := slices.ContainsFunc(fits, func(f fit) bool { return f.claims })
	var best editor
	bestRank := -1
	for i, fit := range fits {
		if fit.possible && (!fit.rego || fit.claims == claimed) && fit.rank() > bestRank {
			best = editors[i]
			bestRank = fit.rank()
		}
	}
	return best
}
