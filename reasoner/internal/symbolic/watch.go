package symbolic

import (
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// watcher looks for the failures that partial evaluation passes over: a call that
// it puts off, perhaps in a branch that it then drops, and a rule with two values.
// A request that fails is denied, so analysis must not miss one.
type watcher struct {
	*task
	saved    ast.Body
	trace    strings.Builder // what was put off, and in what order
	types    map[ast.Var]types.Type
	fallible bool
	values   map[string]*ambiguity
	order    []*ambiguity
}

// ambiguity is the values that one rule, or one function on some arguments, came out with.
type ambiguity struct {
	ref     ast.Ref // with a variable for each key that the rule computes
	args    []*ast.Term
	unknown []logic.Var // among args
	opaque  bool        // an argument is neither known nor one plain value
	values  []*ast.Term
}

func (*watcher) Enabled() bool               { return true }
func (*watcher) Config() topdown.TraceConfig { return topdown.TraceConfig{} }

func (w *watcher) TraceEvent(event topdown.Event) {
	switch node := event.Node.(type) {
	case *ast.Expr:
		if event.Op == topdown.SaveOp {
			expr := node.Copy()
			if terms, ok := expr.Terms.([]*ast.Term); ok {
				for i := 1; i < len(terms); i++ {
					terms[i] = event.Plug(terms[i])
				}
			}
			w.putOff(expr)
			w.saved = append(w.saved, expr)
			fmt.Fprintln(&w.trace, expr)
		} else if event.Op == topdown.FailOp && len(w.saved) > 0 {
			w.trace.WriteString("fail\n")
		}
	case *ast.Rule:
		// OPA skips the definitions of an object that cannot give the value asked for, so entering one is enough.
		if keyed := !node.Head.Ref().IsGround(); (event.Op == topdown.ExitOp || event.Op == topdown.EnterOp && keyed) && !node.Default && node.Head.Value != nil {
			w.exit(event, node)
		}
	}
}

var plainTypes = map[types.Type]logic.Type{types.S: logic.Text, types.N: logic.Number, types.B: logic.Boolean}

func (w *watcher) exit(event topdown.Event, rule *ast.Rule) {
	ref := rule.Ref()
	if !w.rule.Reads.Ambiguous[ref.GroundPrefix().String()] && !ref.Equal(w.rule.Ref) {
		return
	}
	call := &ambiguity{ref: ref.Copy()}
	for i := len(ref.GroundPrefix()); i < len(ref); i++ {
		call.ref[i] = ast.VarTerm(fmt.Sprint("key", i))
	}
	for i, arg := range rule.Head.Args {
		if arg = event.Plug(arg); !ast.IsConstant(arg.Value) {
			v, plain := logic.Var{Name: fmt.Sprint("argument", i)}, false
			for kind, same := range plainTypes {
				if w.fits(arg, kind) {
					v.Type, plain = same, true
				}
			}
			arg, call.unknown, call.opaque = ast.NewTerm(policy.RefOf(v)), append(call.unknown, v), call.opaque || !plain
		}
		call.args = append(call.args, arg)
	}
	key := fmt.Sprint(call.ref, call.args, call.unknown, call.opaque)
	if w.values[key] == nil {
		w.values[key], w.order = call, append(w.order, call)
	}
	a, value := w.values[key], event.Plug(rule.Head.Value)
	if fmt.Fprintln(&w.trace, key, value); len(a.values) < 2 && (!value.IsGround() || !slices.ContainsFunc(a.values, value.Equal)) {
		a.values = append(a.values, value)
	}
}

var resultVar = ast.VarTerm("result")

// mayFail reports whether evaluation may end in an error for some value of the unknowns.
func (w *watcher) mayFail() bool {
	if w.fallible {
		return true
	}
	if w.rule.Reads.Computed && w.possible(ast.NewBody(
		ast.Equality.Expr(ast.NewTerm(w.rule.Ref), resultVar), ast.IsBoolean.Expr(resultVar).Complement())) {
		return true
	}
	return slices.ContainsFunc(w.order, func(a *ambiguity) bool {
		return (len(a.values) > 1 || !a.ref.IsGround()) && w.rule.Reads.Ambiguous[a.ref.GroundPrefix().String()] && (a.opaque || w.conflicts(a))
	})
}

func (t *task) possible(body ast.Body) bool {
	f := t.again(t.newResidue(body), 0)
	return f == nil || logic.Possible(t.ctx, f)
}

// conflicts reports whether a rule may have two values at once.
func (w *watcher) conflicts(a *ambiguity) bool {
	t := *w.task
	t.unknown = slices.Concat(t.unknown, a.unknown)
	is := func(result *ast.Term) *ast.Expr {
		if len(a.args) == 0 {
			return ast.Equality.Expr(ast.NewTerm(a.ref), result)
		}
		return ast.NewExpr(slices.Concat([]*ast.Term{ast.NewTerm(a.ref)}, a.args, []*ast.Term{result}))
	}
	other := ast.VarTerm("other")
	return t.possible(ast.NewBody(is(resultVar), is(other), ast.NotEqual.Expr(resultVar, other)))
}
