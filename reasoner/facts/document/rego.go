package document

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

var factsRoot = ast.MustParseRef("data.facts")

// IsFacts reports whether a module is in package facts, or in one below it.
func IsFacts(module *ast.Module) bool { return module.Package.Path.HasPrefix(factsRoot) }

// Rego reads the document that the modules of package facts build together. Each
// fact is placed at the rule that states it, or at its own line in a literal.
// Rules may compute facts, with the packages in helpers; OPA evaluates those.
func Rego(modules, helpers []*ast.Module, limits Limits) ([]facts.Fact, error) {
	limits = Limits(tree.Limits(limits).WithDefaults())
	b := builder{root: &tree.Node{Kind: tree.Map}, index: map[edge]*tree.Node{}, nesting: limits.Nesting}
	// Plain rules need no compiler, whose time grows faster than their number.
	var computed []*ast.Rule
	for _, module := range modules {
		for _, rule := range module.Rules {
			if plain(rule) {
				b.add(rule, pathOf(rule), headValue(rule))
			} else {
				computed = append(computed, rule)
			}
		}
	}
	if b.Count() > 0 {
		return nil, b.Err()
	}
	var used reads
	if len(computed) > 0 {
		p, err := newProgram(modules, helpers, computed, b.root)
		if err == nil {
			err = p.evaluate(&b, limits.Evaluation)
		}
		if err != nil {
			return nil, err
		}
		used = p.reads
	}
	// A rule that only serves other rules is no key of the document.
	b.root.Pairs = slices.DeleteFunc(b.root.Pairs, func(p tree.Pair) bool {
		name := p.Key.Text
		return name != "" && name[0] == '_' || used.words[name] && !nearSection(name)
	})
	b.sortSets()
	b.index = nil // so that it can be collected during the walk
	b.document(b.root)
	return b.result()
}

// plain reports whether a rule states a constant, on no condition.
func plain(rule *ast.Rule) bool {
	if rule.Default || rule.Else != nil || len(rule.Head.Args) > 0 || len(rule.Body) != 1 {
		return false
	}
	only := rule.Body[0]
	term, ok := only.Terms.(*ast.Term)
	if !ok || only.Negated || len(only.With) > 0 || term.Value != ast.Boolean(true) {
		return false
	}
	return constant(headValue(rule)) &&
		!slices.ContainsFunc(rule.Head.Ref()[1:], func(t *ast.Term) bool { return !ast.IsScalar(t.Value) })
}

func constant(t *ast.Term) bool {
	variable := func(t *ast.Term) bool { return !constant(t) }
	switch v := t.Value.(type) {
	case *ast.Array:
		return !v.Until(variable)
	case ast.Set:
		return !v.Until(variable)
	case ast.Object:
		return !v.Until(func(key, value *ast.Term) bool { return variable(key) || variable(value) })
	}
	return ast.IsScalar(t.Value)
}

func isSet(rule *ast.Rule) bool { return rule.Head.RuleKind() == ast.MultiValue }

// headValue returns what the rule assigns, or adds to its set.
func headValue(rule *ast.Rule) *ast.Term {
	if isSet(rule) {
		return rule.Head.Key
	}
	return rule.Head.Value
}

// pathOf returns the keys that lead from data.facts to the rule's value.
func pathOf(rule *ast.Rule) []*ast.Term {
	ref := rule.Head.Ref()
	first := ast.StringTerm(ref[0].Value.String()).SetLocation(ref[0].Location)
	return slices.Concat(rule.Module.Package.Path[len(factsRoot):], []*ast.Term{first}, ref[1:])
}

func rootOf(rule *ast.Rule) string { return scalarText(pathOf(rule)[0]) }
