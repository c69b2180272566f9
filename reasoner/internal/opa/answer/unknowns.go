package answer

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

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
