package prove

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/proof"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file explains the documents that a policy reads: data.facts by facts, and the input by the request.

// Document implements [proof.Plugin].
func (r *ruleProver) Document(ref ast.Ref, at facts.Source) (proof.Origin, ast.Ref, bool) {
	switch {
	case ref.HasPrefix(ast.InputRootRef):
		return r.inInput(ast.InputRootRef, at), ref[len(ast.InputRootRef):], true
	case ref.HasPrefix(policy.FactsRoot):
		return factsPath{r.prover, nil, at}.origin(), ref[len(policy.FactsRoot):], true
	case ref.Equal(policy.PermittedRef):
		return proof.Origin{Via: []*proof.Node{r.about(r.decision.Own).root()}}, nil, true
	}
	return proof.Origin{}, nil, false
}

// inInput is the origin of a part of the input.
func (r *ruleProver) inInput(path ast.Ref, at facts.Source) proof.Origin {
	return proof.Origin{
		All:         func() []*proof.Node { return r.citeInput(path, at) },
		Part:        func(key *ast.Term) proof.Origin { return r.inInput(path.Append(key), at) },
		Exists:      proof.Nothing,
		Transparent: true,
	}
}

// citeInput cites only context, as the claim at the top of the proof names the rest of the request.
func (r *ruleProver) citeInput(path ast.Ref, at facts.Source) []*proof.Node {
	value, err := r.input.Value.Find(path[1:])
	inContext := len(path) > 2
	if err == nil && !inContext {
		return nil
	}
	name := strings.TrimPrefix(path.String(), "input.")
	if err != nil {
		return []*proof.Node{proof.Absent(name+" is given", at)}
	}
	claim := name + " = " + value.String()
	for _, key := range r.rule.Policy.Context {
		if key.Var.Name == name && r.decision.Input.Context[key.Var] == nil {
			claim += ", by default"
		}
	}
	return []*proof.Node{{Kind: proof.Context, Claim: claim, Holds: true, Source: at}}
}

// factsPath is a part of data.facts that a line of Rego reads.
type factsPath struct {
	*prover
	keys []string // below data.facts: a section, a name, a field and so on
	at   facts.Source
}

// recordDepth is how many keys lead to the record of a user, group, role or object.
const recordDepth = 2

func (f factsPath) origin() proof.Origin {
	o := proof.Origin{All: f.all, Part: f.part, Member: f.member, Transparent: true}
	// A record has its fields however empty they are, so only the record needs citing.
	// A sensitivity is the exception: it is a fact of its own.
	if len(f.keys) <= recordDepth || len(f.keys) == recordDepth+1 && f.keys[recordDepth] != "sensitivity" {
		o.Exists = f.record
	}
	return o
}

func (f factsPath) part(key *ast.Term) proof.Origin {
	f.keys = append(slices.Clip(f.keys), keyName(key))
	return f.origin()
}

func (f factsPath) value() ast.Value { return f.Store.Lookup(append([]string{"facts"}, f.keys...)) }

// record explains that the user, group, role or object on the path is known, or is not.
func (f factsPath) record() []*proof.Node {
	if len(f.keys) < recordDepth {
		return nil
	}
	section, ok := rbac.Sections[f.keys[0]]
	if !ok {
		return nil
	}
	return f.exists(section.Of, f.keys[1], f.at)
}

func (f factsPath) all() []*proof.Node {
	if f.value() == nil {
		record := f.record()
		if len(record) > 0 && !record[0].Holds {
			return record
		}
		return []*proof.Node{proof.Absent(f.presenceClaim(), f.at)}
	}
	cited := cite(f.Store.Cite(f.keys)...)
	if len(f.keys) == recordDepth || len(cited) == 0 {
		return proof.Distinct(append(f.record(), cited...))
	}
	return cited
}

func (f factsPath) member(element *ast.Term) []*proof.Node {
	value := f.value()
	if value == nil {
		return f.all()
	}
	path := policy.FactsRoot
	for _, key := range f.keys {
		path = path.Append(ast.StringTerm(key))
	}
	return proof.StoredMember(path, ast.NewTerm(value), element, f.at, f.all, f.part)
}

// presenceClaim says that there is a value at the path.
func (f factsPath) presenceClaim() string {
	if len(f.keys) > recordDepth+1 && f.keys[recordDepth] == "attributes" {
		attribute := strings.Join(f.keys[recordDepth+1:], ".")
		return facts.Quote(f.keys[1]) + " has the attribute " + facts.Quote(attribute)
	}
	return "data.facts." + strings.Join(f.keys, ".") + " is defined"
}

// keyName returns a key as the store spells it.
func keyName(key *ast.Term) string {
	if name, ok := key.Value.(ast.String); ok {
		return string(name)
	}
	return key.String()
}

// cite returns a leaf for each fact.
func cite(list ...*facts.Fact) []*proof.Node {
	nodes := make([]*proof.Node, len(list))
	for i, f := range list {
		nodes[i] = &proof.Node{Kind: proof.Fact, Claim: f.String(), Holds: true, Source: f.Source, Fact: f}
	}
	return nodes
}

// absentFact says that the workspace lacks a fact.
func absentFact(f facts.Fact, at facts.Source) *proof.Node {
	return &proof.Node{Kind: proof.Absence, Claim: f.String(), Source: at, Fact: &f}
}
