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
		if a.Missing != nil {
			markOpen(premise)
		}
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
		return one.Path != nil && path.HasPrefix(one.Path) && opa.Find(one.Value, opa.Keys(path)[len(one.Path)-1:]) != nil
	}
	if slices.ContainsFunc(q.Assumed.Values, replaces) {
		return facts.Source{}
	}
	return q.Entry.Locate(path)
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

// unknowns is the plugin that says of each unknown what is assumed of it, or that nothing is.
type unknowns struct {
	assumed opa.Assumptions
	data    []ast.Ref
}

func (u unknowns) Document(ref ast.Ref, at facts.Source) (proof.Origin, ast.Ref, bool) {
	i := slices.IndexFunc(u.data, func(root ast.Ref) bool { return len(root) > 1 && ref.HasPrefix(root) })
	if i < 0 {
		return proof.Origin{}, nil, false
	}
	leaf := &proof.Node{Kind: proof.Missing, Claim: u.data[i].String() + " is not in the repository", Source: at}
	return proof.Origin{Via: []*proof.Node{leaf}}, ref[len(u.data[i]):], true
}

func (unknowns) Explains(function ast.Ref) bool {
	_, external := opa.ExternalCalled(function)
	return external
}

func (u unknowns) Call(function ast.Ref, operands []*ast.Term, _ *ast.Term, at facts.Source) proof.Origin {
	name, _ := opa.ExternalCalled(function)
	args := make([]ast.Value, len(operands))
	for i, operand := range operands {
		args[i] = operand.Value
	}
	result, known := u.assumed.Result(name, args)
	if !known {
		leaf := &proof.Node{Kind: proof.Missing, Claim: "the result of " + name + " is not known", Source: at}
		return proof.Origin{Via: []*proof.Node{leaf}}
	}
	call := name + "(…)"
	if len(args) == 0 {
		call = name + "()"
	}
	return partOf(call, result, at)
}

// partOf is the origin of what a call gave, or of a part of that. The value is nil for none.
func partOf(name string, value ast.Value, at facts.Source) proof.Origin {
	all := func() []*proof.Node {
		if value == nil {
			return []*proof.Node{proof.Absent(name+" has a value", at)}
		}
		term := ast.NewTerm(value)
		claim := name + " = " + proof.Abridged(term)
		return []*proof.Node{{Kind: proof.Context, Claim: claim, Holds: true, Source: at, Value: term}}
	}
	part := func(key *ast.Term) proof.Origin {
		var member ast.Value
		if value != nil {
			member, _ = value.Find(ast.Ref{key}) // It fails where there is none.
		}
		return partOf(name+ast.Ref{ast.VarTerm("x"), key}.String()[1:], member, at)
	}
	return proof.Origin{All: all, Part: part}
}

// HasUnknowns is false because no expression is set aside: OPA runs each, with the unknowns undefined.
func (unknowns) HasUnknowns() bool { return false }

func (unknowns) Unknowns(ast.Ref, facts.Source) []*proof.Node { return nil }

// leaves calls do for each node of a proof that has no premises.
func leaves(n *proof.Node, do func(*proof.Node)) {
	if len(n.Premises) == 0 {
		do(n)
	}
	for _, premise := range n.Premises {
		leaves(premise, do)
	}
}
