package proof

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file traces the value of a term back to where it came from.

func (e *Explainer) origin(term *ast.Term, s scope) Origin {
	switch v := term.Value.(type) {
	case ast.Var:
		o, known := s.origins[v]
		if known || !ast.RootDocumentNames.Contains(term) {
			return o
		}
		return e.ofRef(ast.Ref{term}, policy.Place(term.Location), s)
	case ast.Ref:
		return e.ofRef(v, policy.Place(term.Location), s)
	case *ast.ArrayComprehension:
		return comprehension{e, term, v.Body, nil, v.Term, s}.array()
	case *ast.SetComprehension:
		return comprehension{e, term, v.Body, nil, v.Term, s}.set()
	case *ast.ObjectComprehension:
		return comprehension{e, term, v.Body, v.Key, v.Value, s}.object()
	}
	if ast.IsConstant(term.Value) {
		return Origin{}
	}
	return e.ofLiteral(term, s)
}

func (e *Explainer) operand(term *ast.Term, s scope) operand {
	return operand{e.origin(term, s), e.valueOf(term, s)}
}

// ofLiteral is the origin of an array, set, object or string that is written out and has variables in it.
func (e *Explainer) ofLiteral(term *ast.Term, s scope) Origin {
	all := func() []*Node {
		var nodes []*Node
		ast.WalkTerms(term.Value, func(part *ast.Term) bool {
			nodes = append(nodes, e.origin(part, s).Whole()...)
			return true
		})
		return nodes
	}
	part := func(wanted *ast.Term) Origin {
		for key, value := range members(term) {
			if !wanted.Equal(e.valueOf(key, s)) {
				continue
			}
			if isType[ast.Object](term) {
				return e.origin(value, s).after(e.origin(key, s).Whole())
			}
			return e.origin(value, s)
		}
		return Origin{Via: all()}
	}
	member := func(element *ast.Term) []*Node {
		key := keyOf(e.valueOf(term, s), element)
		if key == nil {
			return all()
		}
		return part(key).Whole()
	}
	return Origin{All: all, Part: part, Member: member}
}

// ofRef follows a reference as far as its keys have values.
func (e *Explainer) ofRef(ref ast.Ref, at facts.Source, s scope) Origin {
	o, rest := e.ofRoot(ref, at, s)
	for _, part := range rest {
		key := substitute(part, s.values)
		if !key.IsGround() {
			return Origin{Via: o.Whole()}
		}
		o = o.at(key).after(e.origin(part, s).Whole())
	}
	return o
}

// ofRoot returns the origin of the start of a reference, and the keys that follow.
func (e *Explainer) ofRoot(ref ast.Ref, at facts.Source, s scope) (Origin, ast.Ref) {
	inInput := ref.HasPrefix(ast.InputRootRef)
	if !inInput && !ref.HasPrefix(ast.DefaultRootRef) {
		return e.origin(ref[0], s), ref[1:]
	}
	if e.program.Plugin != nil {
		o, rest, ok := e.program.Plugin.Document(ref, at)
		if ok {
			return e.withOverrides(ref[:len(ref)-len(rest)], o), rest
		}
	}
	if inInput {
		return e.withOverrides(ast.InputRootRef, e.ofStored(ast.InputRootRef, at)), ref[1:]
	}
	return e.withOverrides(ast.DefaultRootRef, e.ofData(ast.DefaultRootRef, at)), ref[1:]
}

// ofData is the origin of a part of data, which rules or the store may define.
func (e *Explainer) ofData(path ast.Ref, at facts.Source) Origin {
	if _, replaced := e.replacement(path); replaced {
		return Origin{} // withOverrides has the origin.
	}
	node := e.program.Compiler.RuleTree.Find(path)
	if node == nil {
		return e.ofStored(path, at)
	}
	rules := e.program.Compiler.GetRulesExact(path)
	switch {
	case len(rules) == 0:
		return Origin{
			All:  func() []*Node { return e.rulesBelow(path, at) },
			Part: func(key *ast.Term) Origin { return e.ofData(path.Append(key), at) },
		}
	case rules[0].Head.RuleKind() == ast.SingleValue && rules[0].Head.Ref().IsGround():
		return e.ofRule(call{rules: rules}, e.valueOf(ast.NewTerm(path), scope{}))
	}
	o := collection{Explainer: e, rules: rules}.origin()
	byVariableKey := o.Part
	o.Part = func(key *ast.Term) Origin {
		// Beside limits[role] := n there may be a rule limits.admin := m.
		if node.Child(key.Value) != nil {
			return e.ofData(path.Append(key), at)
		}
		return byVariableKey(key)
	}
	return o
}

// rulesBelow explains each rule of a package that is read as a whole.
func (e *Explainer) rulesBelow(path ast.Ref, at facts.Source) []*Node {
	rules := e.program.Compiler.GetRulesWithPrefix(path)
	slices.SortFunc(rules, func(a, b *ast.Rule) int { return a.Location.Compare(b.Location) })
	var nodes []*Node
	done := map[string]bool{}
	for _, rule := range rules {
		name := rule.Ref().GroundPrefix()
		if len(rule.Head.Args) == 0 && len(name) > len(path) && !done[name.String()] {
			done[name.String()] = true
			nodes = append(nodes, e.ofData(name, at).Whole()...)
		}
	}
	return nodes
}

// ofCall is the origin of a call's value, which is nil where it is undefined.
func (e *Explainer) ofCall(operator ast.Ref, terms []*ast.Term, value *ast.Term, at facts.Source, s scope) Origin {
	c := call{args: make([]*ast.Term, len(terms)), origins: make([]Origin, len(terms))}
	for i, term := range terms {
		c.args[i] = e.valueOf(term, s)
		c.origins[i] = e.origin(term, s)
	}
	replacement, replaced := e.replacement(operator)
	switch {
	case replaced:
		return replacement.origin.after(wholes(c.origins))
	case slices.Contains(c.args, nil):
		return Origin{Via: wholes(c.origins)}
	case e.pluginExplains(operator):
		return e.program.Plugin.Call(operator, c.args, value, at).after(wholes(c.origins))
	case operator.HasPrefix(ast.DefaultRootRef):
		c.rules = e.program.Compiler.GetRulesExact(operator)
		return e.ofRule(c, value)
	}
	return ofBuiltin(operator.String(), c, value)
}
