package proof

import (
	"errors"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// explainer explains one rule of a policy, and the helpers that it uses.
type explainer struct {
	*prover
	rule      *policy.Rule
	input     *ast.Term
	permitted *bool
	missing   []logic.Var
	cache     topdown.VirtualCache
}

func (p *prover) explainer(rule *policy.Rule) *explainer {
	e := &explainer{prover: p, rule: rule, input: p.ruling.Input.Term(rule), missing: p.ruling.Input.Missing(rule)}
	e.cache = p.LibraryCache(rule, &p.ruling.Input)
	if own := p.ruling.Own; own != nil {
		permitted := own.Reason == decide.Granted
		e.permitted = &permitted
	}
	return e
}

// scope is the variables of one body: their values, and where those came from.
type scope struct {
	values  topdown.QueryResult
	origins map[ast.Var]origin
}

func (s scope) with(values topdown.QueryResult) scope {
	origins := map[ast.Var]origin{}
	maps.Copy(origins, s.origins)
	return scope{values, origins}
}

var errEnough = errors.New("enough solutions")

// solve returns up to limit ways to satisfy a body, given the values that some of its variables have already.
func (e *explainer) solve(body ast.Body, given topdown.QueryResult, limit int) []topdown.QueryResult {
	if len(body) == 0 {
		return []topdown.QueryResult{given}
	}
	*e.queries++
	if *e.queries > maxQueries {
		return nil
	}
	query := make(ast.Body, 0, len(given)+len(body))
	for v, value := range given {
		query = append(query, ast.Equality.Expr(ast.NewTerm(v), value))
	}
	var solutions []topdown.QueryResult
	// An error here is in a body that the decision never reached, so it counts as that body failing.
	_ = e.Query(e.Start(e.ctx, e.permitted), e.Set.Compiler(), append(query, body...), e.input).WithVirtualCache(e.cache).Iter(e.ctx, func(solution topdown.QueryResult) error {
		for v, value := range solution {
			solution[v] = plug(value, solution)
		}
		solutions = append(solutions, solution)
		if len(solutions) == limit {
			return errEnough
		}
		return nil
	})
	return solutions
}

// plug replaces the variables that have values, outside any comprehension.
func plug(term *ast.Term, values topdown.QueryResult) *ast.Term {
	switch v := term.Value.(type) {
	case ast.Var:
		if value, ok := values[v]; ok && !value.Equal(term) {
			return plug(value, values)
		}
	case *ast.Array, ast.Object, ast.Set:
		if !term.IsGround() {
			plugged, _ := ast.TransformVars(term.Copy().Value, func(v ast.Var) (ast.Value, error) { return plug(ast.NewTerm(v), values).Value, nil })
			return ast.NewTerm(plugged.(ast.Value))
		}
	}
	return term
}

var valueVar = ast.VarTerm("__value__")

// valueOf returns a term's value, or nil if it has none.
func (e *explainer) valueOf(term *ast.Term, s scope) *ast.Term {
	if plugged := plug(term, s.values); ast.IsConstant(plugged.Value) {
		return plugged
	} else if _, isVar := plugged.Value.(ast.Var); isVar {
		return nil
	}
	if ref, ok := term.Value.(ast.Ref); ok && ref.HasPrefix(ast.InputRootRef) && ref.IsGround() {
		if value, err := e.input.Value.Find(ref[1:]); err == nil {
			return ast.NewTerm(value)
		}
		return nil
	}
	for _, solution := range e.solve(ast.Body{ast.Equality.Expr(valueVar, term)}, s.values, 1) {
		return solution[valueVar.Value.(ast.Var)]
	}
	return nil
}

// derivation is one body of a rule: how it holds, where it fails, or what context it waits for.
type derivation struct {
	holds, open bool
	source      facts.Source
	premises    []*Node
	result      origin // of the rule's value, if it holds
}

// verdict explains a policy's rule.
func (e *explainer) verdict(vote decide.RuleResult) []derivation {
	rules := e.Set.Compiler().GetRulesExact(e.rule.Ref)
	if vote.Holds != logic.False {
		if found := e.derivations(rules, nil, nil, ast.BooleanTerm(true)); found != nil {
			for i, d := range found {
				found[i].premises = slices.Concat(d.premises, d.result.whole())
			}
			if vote.Fails == logic.False {
				return found
			}
			// Another body may yet fail on what is missing.
			return append(found, slices.DeleteFunc(e.failures(rules, nil, nil, nil), func(d derivation) bool { return !d.open })...)
		}
	}
	failures := e.failures(rules, nil, nil, ast.BooleanTerm(true))
	if vote.Fails == logic.False && (vote.Holds == logic.True || vote.Holds == logic.False) {
		for i := range failures {
			// Whatever the missing context is, it comes to the same.
			failures[i].holds, failures[i].open = vote.Holds == logic.True && failures[i].open, false
		}
	}
	if *e.queries > maxQueries && len(failures) > 0 {
		failures[0].premises = append(failures[0].premises, cut("steps"))
	}
	return failures
}

// awaits returns a leaf for each missing context key that a piece of Rego reads, through any helper.
func (e *explainer) awaits(node any, at facts.Source, seen map[*ast.Rule]bool) []*Node {
	var nodes []*Node
	if len(e.missing) == 0 && (e.ruling.Own == nil || e.ruling.Own.Reason != decide.NeedsContext) {
		return nil
	}
	ast.WalkRefs(node, func(ref ast.Ref) bool {
		if ref.Equal(policy.PermittedRef) && e.ruling.Own.Reason == decide.NeedsContext {
			nodes = append(nodes, e.about(e.ruling.Own).decision())
		}
		for _, key := range e.rule.Policy.Context {
			if slices.Contains(e.missing, key.Var) && len(ref) > 0 && ref.HasPrefix(ast.InputRootRef) && policy.RefOf(key.Var).HasPrefix(ref.ConstantPrefix()) {
				nodes = append(nodes, &Node{Kind: Missing, Claim: key.Var.Name + " is not given", Source: at})
			}
		}
		if ref.HasPrefix(ast.DefaultRootRef) && !ref.HasPrefix(policy.FactsRoot) {
			for _, rule := range e.Set.Compiler().GetRulesDynamicWithOpts(ref, ast.RulesOptions{}) {
				if !seen[rule] && !policy.InLibrary(rule) {
					seen[rule] = true
					nodes = append(nodes, e.awaits(rule, at, seen)...)
				}
			}
		}
		return false
	})
	return nodes
}

// known returns a body without the expressions that depend on missing context, and a leaf for each key that those read.
func (e *explainer) known(body ast.Body) (kept ast.Body, awaited []*Node) {
	if e.awaits(body, facts.Source{}, map[*ast.Rule]bool{}) == nil {
		return body, nil
	}
	bound := ast.NewVarSet()
	unknown := ast.NewVarSet()
	for _, expr := range body {
		vars := policy.Locals(expr)
		leaves := e.awaits(expr, policy.Place(expr.Location), map[*ast.Rule]bool{})
		if leaves == nil && len(vars.Intersect(unknown)) == 0 {
			kept = append(kept, expr)
			bound.Update(vars)
			continue
		}
		awaited = append(awaited, leaves...)
		unknown.Update(vars.Diff(bound))
	}
	return kept, awaited
}
