package proof

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file ranks the definitions of a rule that fails, so that a proof can show only the nearest misses.

// distance is how far a body is from holding.
type distance struct {
	missed int // the expressions that fail, where one that names a rule counts as that rule's nearest body does
	met    int
	// offTopic is set if the first test fails. That one tends to say which requests a body is for.
	offTopic bool
}

// rank counts being off topic as half a miss.
func (d distance) rank() int {
	if d.offTopic {
		return 2*d.missed + 1
	}
	return 2 * d.missed
}

func (d distance) compare(other distance) int {
	return cmp.Or(cmp.Compare(d.rank(), other.rank()), cmp.Compare(other.met, d.met))
}

const (
	fewDefinitions = 3       // up to this many are all shown
	farthest       = 1 << 20 // the distance of a definition whose parameters do not fit
	maxDepth       = 6       // of the rules within rules that a distance looks into
)

// closest returns a call with only its nearest misses, and the leaf that counts the others, if there are any.
func (e *Explainer) closest(c call) (call, []*Node) {
	rules := slices.DeleteFunc(slices.Clone(c.rules), func(rule *ast.Rule) bool { return rule.Default })
	if !e.program.NearestFirst || len(rules) < 2 {
		return c, nil
	}
	distances := map[*ast.Rule]distance{}
	for _, rule := range rules {
		distances[rule] = e.distanceOf(rule, c, 0)
	}
	slices.SortStableFunc(rules, func(a, b *ast.Rule) int {
		return cmp.Or(distances[a].compare(distances[b]), a.Location.Compare(b.Location))
	})
	c.rules = rules
	if e.budget.All || len(rules) <= fewDefinitions {
		return c, nil
	}
	shown := 1
	if distances[rules[1]].rank() == distances[rules[0]].rank() {
		shown = 2
	}
	c.rules = rules[:shown]
	claim := wording.Plural(len(rules)-shown, "more definition") + " of " + ruleName(rules[0]) + ", none closer"
	return c, []*Node{{Kind: Cut, Claim: claim, Holds: true}}
}

// attemptsToFind returns how many ways to get part of the way through a body are looked at.
func (e *Explainer) attemptsToFind() int {
	const ranked = 40
	if e.program.NearestFirst {
		return max(ranked, e.budget.Alternatives()+1)
	}
	return e.budget.Alternatives() + 1
}

// closestAttempts orders the attempts at a body by how much of the rest each misses, and says how many to show.
func (e *Explainer) closestAttempts(
	attempts []topdown.QueryResult, rest ast.Body, s scope,
) (ordered []topdown.QueryResult, shown int) {
	if !e.program.NearestFirst || len(attempts) < 2 {
		return attempts, e.budget.Alternatives()
	}
	type measured struct {
		values topdown.QueryResult
		missed int
	}
	all := make([]measured, len(attempts))
	for i, attempt := range attempts {
		all[i] = measured{attempt, e.bodyDistance(rest, s.with(attempt), maxDepth).missed}
	}
	slices.SortStableFunc(all, func(a, b measured) int { return cmp.Compare(a.missed, b.missed) })
	for _, one := range all {
		ordered = append(ordered, one.values)
	}
	if e.budget.All || len(all) <= fewDefinitions {
		return ordered, e.budget.Alternatives()
	}
	return ordered, 2
}

// distanceOf returns the distance of a definition's nearest branch.
func (e *Explainer) distanceOf(rule *ast.Rule, c call, depth int) distance {
	cacheable := len(c.args) == 0 && e.overrides == nil
	if known, ok := e.distances[rule]; ok && cacheable {
		return known
	}
	nearest := distance{missed: farthest}
	for branch := rule; branch != nil; branch = branch.Else {
		s, fits := e.enter(branch, c)
		if !fits || branch.Head.Value.Equal(ast.InternedTerm(false)) {
			continue
		}
		if d := e.bodyDistance(branch.Body, s, depth); d.compare(nearest) < 0 {
			nearest = d
		}
	}
	if cacheable {
		e.distances[rule] = nearest
	}
	return nearest
}

// bodyDistance goes on past each expression that fails, as if it were not there.
func (e *Explainer) bodyDistance(body ast.Body, s scope, depth int) (d distance) {
	var kept ast.Body
	solution := s.values
	unbound := ast.NewVarSet()
	for _, expr := range body {
		vars := policy.Locals(expr)
		if len(vars.Intersect(unbound)) == 0 {
			before := e.unknownReads()
			longer := append(slices.Clip(kept), expr)
			if next, holds := e.solveOnce(longer, s.values); holds {
				if len(next) == len(solution) {
					d.met++ // It tests, and does not only name a value.
				}
				kept = longer
				solution = next
				continue
			}
			// What fails for want of an unknown may yet hold.
			if read := e.unknownReads() - before; read == 0 || read <= e.readsOf(kept, s.values) {
				d.offTopic = d.offTopic || d.met+d.missed == 0
				d.missed += e.cost(expr, s.with(solution), depth)
			}
		}
		for v := range vars {
			if solution[v] == nil {
				unbound.Add(v)
			}
		}
	}
	return d
}

func (e *Explainer) unknownReads() int {
	if e.program.UnknownReads == nil {
		return 0
	}
	return e.program.UnknownReads()
}

// readsOf counts how often a body reads an unknown.
func (e *Explainer) readsOf(body ast.Body, given topdown.QueryResult) int {
	before := e.unknownReads()
	e.satisfiable(body, given)
	return e.unknownReads() - before
}

// cost returns how many misses an expression that fails stands for.
func (e *Explainer) cost(expr *ast.Expr, s scope, depth int) int {
	var c call
	switch terms := expr.Terms.(type) {
	case *ast.Term:
		if ref, isRef := terms.Value.(ast.Ref); isRef {
			c.rules = e.program.Compiler.GetRulesExact(ref)
		}
	case []*ast.Term:
		c.rules = e.program.Compiler.GetRulesExact(expr.Operator())
		for i := 0; len(c.rules) > 0 && i < len(c.rules[0].Head.Args); i++ {
			c.args = append(c.args, e.valueOf(expr.Operand(i), s))
		}
		c.origins = make([]Origin, len(c.args))
	}
	if expr.Negated || len(expr.With) > 0 || depth == maxDepth || slices.Contains(c.args, nil) {
		return 1
	}
	least := farthest
	for _, rule := range c.rules {
		if !rule.Default {
			least = min(least, e.distanceOf(rule, c, depth+1).missed)
		}
	}
	if least >= farthest {
		return 1
	}
	return max(least, 1)
}
