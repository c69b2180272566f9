package bundle

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// walker adds to a guard the ways in which one definition can fail. Its methods take
// before, the expressions that hold when evaluation comes to the piece in hand.
type walker struct {
	*guards
	guard *guard
	args  []*ast.Term
	// enclosing holds, outermost first, what precedes each nested body that the piece is in.
	enclosing []ast.Body
}

// failsIf makes the guard hold when before and the tests do. It keeps nested bodies nested, since two of
// them may each have a variable of one name.
func (w *walker) failsIf(before ast.Body, tests ...*ast.Expr) {
	body := slices.Concat(before, tests)
	for _, outer := range slices.Backward(w.enclosing) {
		body = slices.Concat(outer, ast.Body{w.solutions(ast.NotEqual, body)})
	}
	w.define(w.guard, w.args, body)
}

func (w *walker) refuse(at *ast.Location, why string) {
	w.guard.refusal = cmp.Or(w.guard.refusal, facts.Errorf(policy.Place(at), "%s", why))
}

func (w *walker) body(before, body ast.Body) {
	for i, expr := range body {
		before := slices.Concat(before, body[:i])
		switch terms := expr.Terms.(type) {
		case *ast.Term:
			w.terms(before, terms)
		case []*ast.Term:
			w.terms(before, terms[1:]...)
			w.call(before, expr)
		case *ast.Every:
			w.terms(before, terms.Domain)
			element := ast.RefTerm(terms.Domain, cmp.Or(terms.Key, w.fresh("key")))
			w.closure(before, slices.Concat(ast.Body{ast.Equality.Expr(terms.Value, element)}, terms.Body))
		case *ast.Not:
			w.closure(before, terms.Body)
		case *ast.LogicalAnd:
			w.closure(before, terms.Lhs)
			w.closure(append(before, w.solutions(ast.NotEqual, terms.Lhs)), terms.Rhs)
		case *ast.LogicalOr:
			w.closure(before, terms.Lhs)
			w.closure(append(before, w.solutions(ast.Equal, terms.Lhs)), terms.Rhs)
		case *ast.SomeDecl:
		default:
			w.refuse(expr.Location, "this kind of expression cannot be guarded; say it another way")
		}
	}
}

// solutions compares the solutions of a body with none. Unlike "not", it lets the body bind variables.
func (w *walker) solutions(comparison *ast.Builtin, body ast.Body) *ast.Expr {
	found := ast.ArrayComprehensionTerm(ast.BooleanTerm(true), ast.NewBody(body.Copy()...))
	return comparison.Expr(found, ast.ArrayTerm())
}

func (w *walker) terms(before ast.Body, terms ...*ast.Term) {
	for _, root := range terms {
		if root == nil {
			continue
		}
		ast.WalkTerms(root, func(term *ast.Term) bool {
			switch v := term.Value.(type) {
			case ast.Ref:
				if v.HasPrefix(ast.DefaultRootRef) {
					for _, path := range w.reachable(v) {
						w.enter(before, path, nil)
					}
				}
			case *ast.ArrayComprehension:
				return w.closure(before, v.Body, v.Term)
			case *ast.SetComprehension:
				return w.closure(before, v.Body, v.Term)
			case *ast.ObjectComprehension:
				w.closure(before, v.Body, v.Key, v.Value)
				w.failsIf(raiseConflict(before, ast.Equality.Expr(w.fresh("whole"), term)))
				return true
			case ast.Call:
				w.refuse(term.Location, "this call cannot be guarded; assign its result to a variable first")
			}
			return false
		})
	}
}

func (w *walker) closure(before, body ast.Body, heads ...*ast.Term) (done bool) {
	inner := *w
	inner.enclosing = append(slices.Clone(w.enclosing), before)
	inner.body(nil, body)
	inner.terms(body, heads...)
	return true
}

// enter makes the guard hold wherever the rule or function at a path fails.
func (w *walker) enter(before ast.Body, path ast.Ref, args []*ast.Term) {
	callee := w.of(path)
	w.guard.refusal = cmp.Or(w.guard.refusal, callee.refusal)
	if callee.needed {
		w.failsIf(before, callee.call(args))
	}
}

func (w *walker) call(before ast.Body, expr *ast.Expr) {
	operator := expr.Operator()
	args := expr.Operands()[:min(max(w.compiler.GetArity(operator), 0), len(expr.Operands()))]
	switch builtin := ast.BuiltinMap[operator.String()]; {
	case rbac.FunctionAt(operator) != nil: // The role library never fails.
	case builtin == nil:
		w.enter(before, operator, args)
	case !slices.Contains(comparisons, builtin.Name) && builtin.Decl.Result() != nil && !builtin.Relation:
		w.builtin(before, builtin, args, expr.Location)
	}
}

// zoneNames matches the layouts of time.parse_ns that read an abbreviation such as CET.
var zoneNames = regexp.MustCompile(`MST|^(UnixDate|RFC822|RFC850|RFC1123)$`)

func (w *walker) builtin(before ast.Body, builtin *ast.Builtin, args []*ast.Term, at *ast.Location) {
	switch {
	case builtin == ast.Max || builtin == ast.Min:
		// These have no value for an empty collection, and that is no failure.
		// To compare with [] would be a type error where the length is known.
		collections := ast.SetTerm(ast.StringTerm("array"), ast.StringTerm("set"))
		empty := ast.Body{
			ast.Member.Expr(ast.TypeNameBuiltin.Call(args[0]), collections),
			ast.Equal.Expr(ast.Count.Call(args[0]), ast.IntNumberTerm(0)),
		}
		before = slices.Concat(before, ast.Body{w.solutions(ast.Equal, empty)})
	case builtin == ast.ParseNanos:
		if layout, written := args[0].Value.(ast.String); !written || zoneNames.MatchString(string(layout)) {
			w.refuse(at, "time.parse_ns reads a zone's name by the time zone of the machine; "+
				"write out a layout with a numeric offset, or use time.parse_rfc3339_ns")
		}
	case strings.HasPrefix(builtin.Name, "time."):
		// The command runs in UTC, and an OPA in any zone.
		for _, arg := range args {
			w.failsIf(before, ast.NewExpr([]*ast.Term{ast.RefTerm(ast.VarTerm("local_zone")), arg}))
		}
	}
	call := builtin.Expr(append(slices.Clone(args), w.fresh("result"))...)
	w.failsIf(before, w.solutions(ast.Equal, ast.Body{call}))
}

// comparisons are the built-ins that take values of any type and cannot fail.
var comparisons = []string{"eq", "equal", "neq", "lt", "lte", "gt", "gte", "internal.member_2", "internal.member_3"}
