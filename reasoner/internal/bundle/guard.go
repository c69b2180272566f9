package bundle

import (
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// guards writes, for each rule or function that can fail, one that holds where it does.
//
// The embedded engine denies when a built-in fails. A stock OPA takes the call as undefined,
// so a forbid would vanish, and its rule index may skip the call altogether. So for each call
// that can fail, the guard has a body of all that precedes the call, then a test that the call
// has no value. A guard does not stop at the first answer, as evaluation does, so it may see a
// failure that the engine never reaches; it cannot miss one.
//
// It works on compiled rules, in which each call is an expression of its own.
type guards struct {
	compiler *ast.Compiler
	module   *ast.Module
	made     map[string]*guard
	names    int
}

// guard is the guard of all the definitions at one path.
type guard struct {
	name    ast.Var
	needed  bool
	refusal *facts.Error // why no guard will do
}

func (g *guard) call(args []*ast.Term) *ast.Expr {
	if len(args) == 0 {
		return ast.NewExpr(ast.NewTerm(g.name))
	}
	return ast.NewExpr(append([]*ast.Term{ast.RefTerm(ast.NewTerm(g.name))}, args...))
}

// fresh returns a name that no policy is likely to use for a variable.
func (g *guards) fresh(kind string) *ast.Term {
	g.names++
	return ast.VarTerm(fmt.Sprintf("__%s_%d__", kind, g.names))
}

func (g *guards) newGuard(kind string) *guard { return &guard{name: g.fresh(kind).Value.(ast.Var)} }

func (g *guards) add(head *ast.Head, body ast.Body) {
	rule := (&ast.Rule{Head: head, Body: ast.NewBody(body.Copy()...)}).Copy()
	// Every wildcard prints as "_", so two uses of one would be read back as two variables. Each gets a name.
	_, _ = ast.TransformVars(rule, func(v ast.Var) (ast.Value, error) { // This function never fails.
		if v.IsWildcard() {
			v = ast.Var(namedWildcard + strings.TrimPrefix(string(v), ast.WildcardPrefix) + "__")
		}
		return v, nil
	})
	ast.WalkExprs(rule, func(expr *ast.Expr) bool {
		if every, ok := expr.Terms.(*ast.Every); ok {
			every.Key = g.unnamed(every.Key)
			every.Value = g.unnamed(every.Value)
		}
		return false
	})
	rule.Module = g.module
	g.module.Rules = append(g.module.Rules, rule)
}

// namedWildcard starts the name that a wildcard is given.
const namedWildcard = "__any_"

// unnamed turns a key or value of an "every" back into a wildcard if it was one, since an "every" may not
// declare a name that its body does not use. The wildcard is new, as OPA's formatter names one that it sees twice.
func (g *guards) unnamed(term *ast.Term) *ast.Term {
	if term == nil || !strings.HasPrefix(term.String(), namedWildcard) {
		return term
	}
	return ast.VarTerm(ast.WildcardPrefix + g.fresh("unused").String())
}

func (g *guards) define(guard *guard, args []*ast.Term, body ast.Body) {
	head := ast.NewHead(guard.name, nil, ast.BooleanTerm(true))
	head.Args = args
	guard.needed = true
	g.add(head, body)
}

// of returns the guard of the rules whose heads start with a path.
func (g *guards) of(path ast.Ref) *guard {
	if made := g.made[path.String()]; made != nil {
		return made
	}
	guard := g.newGuard("fails")
	g.made[path.String()] = guard
	rules := slices.Clone(g.compiler.GetRulesWithPrefix(path))
	rules = slices.DeleteFunc(rules, func(r *ast.Rule) bool { return !r.Ref().GroundPrefix().Equal(path) })
	slices.SortFunc(rules, func(a, b *ast.Rule) int { return a.Location.Compare(b.Location) })
	var branches []branch
	for _, rule := range rules {
		branches = append(branches, g.branches(rule)...)
	}
	for _, b := range branches {
		w := walker{guards: g, guard: guard, args: b.Head.Args}
		w.body(b.reached, b.Body)
		w.terms(slices.Concat(b.reached, b.Body), b.Head.Key, b.Head.Value)
	}
	g.conflicts(guard, path, branches)
	return guard
}

// branch is a definition, or an else of one with the condition under which it is tried.
type branch struct {
	*ast.Rule
	reached ast.Body
}

func (g *guards) branches(rule *ast.Rule) []branch {
	var all []branch
	var earlier []*guard
	for ; rule != nil; rule = rule.Else {
		b := branch{Rule: rule}
		for _, taken := range earlier {
			b.reached = append(b.reached, taken.call(rule.Head.Args).Complement())
		}
		all = append(all, b)
		if rule.Else != nil {
			taken := g.newGuard("taken")
			g.define(taken, rule.Head.Args, slices.Concat(b.reached, rule.Body))
			earlier = append(earlier, taken)
		}
	}
	return all
}

// conflicts guards against two values for one thing, which the rule index could also hide.
func (g *guards) conflicts(guard *guard, path ast.Ref, branches []branch) {
	branches = slices.DeleteFunc(branches, func(b branch) bool { return b.Default })
	if slices.ContainsFunc(branches, func(b branch) bool { return !b.Ref().IsGround() }) {
		g.define(guard, nil, raiseConflict(nil, ast.Equality.Expr(g.fresh("whole"), ast.NewTerm(path))))
		return
	}
	mayDiffer := func(b branch) bool {
		if b.Head.RuleKind() != ast.SingleValue {
			return false
		}
		return !ast.IsConstant(b.Head.Value.Value) || !b.Head.Value.Equal(branches[0].Head.Value)
	}
	if !slices.ContainsFunc(branches, mayDiffer) {
		return
	}
	var args []*ast.Term
	for range branches[0].Head.Args {
		args = append(args, g.fresh("arg"))
	}
	var values []*ast.Term
	for _, b := range branches {
		var body ast.Body
		for i, param := range b.Head.Args {
			body = append(body, ast.Equality.Expr(param, args[i]))
		}
		body = ast.NewBody(slices.Concat(body, b.reached, b.Body).Copy()...)
		values = append(values, ast.SetComprehensionTerm(b.Head.Value, body))
	}
	distinct := ast.Count.Call(ast.Union.Call(ast.SetTerm(values...)))
	g.define(guard, args, ast.Body{ast.GreaterThan.Expr(distinct, ast.IntNumberTerm(1))})
}

// raiseConflict returns a body that evaluates an expression and then fails. It is there for its side effect:
// if the expression has two values, OPA ends the query with an error.
func raiseConflict(before ast.Body, expr *ast.Expr) ast.Body {
	return slices.Concat(before, ast.Body{expr, ast.NewExpr(ast.BooleanTerm(false))})
}

// reachable returns the paths of the workspace's rules that a reference may lead into.
func (g *guards) reachable(ref ast.Ref) []ast.Ref {
	var paths []ast.Ref
	for _, rule := range g.compiler.GetRulesDynamicWithOpts(ref, ast.RulesOptions{}) {
		if len(rule.Head.Args) == 0 && !policy.InLibrary(rule) {
			paths = append(paths, rule.Ref().GroundPrefix())
		}
	}
	slices.SortFunc(paths, func(a, b ast.Ref) int { return a.Compare(b) })
	return slices.CompactFunc(paths, func(a, b ast.Ref) bool { return a.Equal(b) })
}
