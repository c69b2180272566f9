package answer

import (
	"context"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// Prove explains an answer. A denial shows the bodies that came closest or, with all, every body in that order.
func (q Question) Prove(ctx context.Context, a Answer, all bool) *proof.Node {
	evaluation := q.Entry.Start(ctx, q.Input, q.Assumed)
	_, unknown := q.Entry.DataUnder(q.Assumed)
	explainer := proof.New(ctx, proof.Program{
		Compiler:     evaluation.Compiler,
		Input:        evaluation.Input,
		Query:        evaluation.Query,
		Locate:       q.locate,
		Plugin:       unknowns{q.Assumed, unknown},
		NearestFirst: true,
		UnknownReads: evaluation.UnknownReads,
	}, &proof.Budget{All: all})
	root := &proof.Node{Kind: proof.Decision, Claim: q.claim(a), Holds: a.Permits}
	refused := !q.Entry.Denies() && (a.reached.Value == nil || a.reached.Value == ast.Boolean(false))
	if refused {
		root.Premises = explainer.NotTrue(q.Entry.Ref)
	} else {
		root.Premises = explainer.Value(q.Entry.Ref)
	}
	for _, premise := range root.Premises {
		if premise.Kind == proof.Rule {
			premise.Kind = proof.Policy
		}
		placeInputs(premise)
		if a.Missing != nil {
			markOpen(premise)
		}
	}
	if !all {
		root = withoutRepeats(root, nil, map[string]bool{})
	}
	return root
}

func (q Question) claim(a Answer) string {
	name := q.Entry.Ref.String()
	switch {
	case a.Missing != nil:
		return name + " is not settled"
	case a.Value != nil:
		return name + " = " + proof.Abridged(ast.NewTerm(a.Value))
	case a.reached.Value == nil:
		return name + " is undefined"
	case a.Permits:
		return name + " has nothing to refuse"
	case q.Entry.Denies():
		return name + " refuses"
	}
	return name + " is not true"
}

// locate finds a value in the files of data, unless it is assumed.
func (q Question) locate(path ast.Ref) facts.Source {
	replaces := func(one opa.Assumption) bool {
		return one.Path != nil && path.HasPrefix(one.Path) &&
			opa.Find(one.Value, opa.Keys(path)[len(one.Path)-1:]) != nil
	}
	if slices.ContainsFunc(q.Assumed.Values, replaces) {
		return facts.Source{}
	}
	return q.Entry.Locate(path)
}
