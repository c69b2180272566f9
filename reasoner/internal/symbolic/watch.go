package symbolic

import (
	"fmt"
	"regexp"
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
	saved  ast.Body
	trace  strings.Builder // what was put off, and in what order
	values map[string]*ambiguity
	order  []*ambiguity
}

// ambiguity is the values that one rule, or one function on some arguments, came out with.
type ambiguity struct {
	ref    ast.Ref
	args   []*ast.Term
	values []*ast.Term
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
			w.saved = append(w.saved, expr)
			fmt.Fprintln(&w.trace, expr)
		} else if event.Op == topdown.FailOp && len(w.saved) > 0 {
			w.trace.WriteString("fail\n")
		}
	case *ast.Rule:
		if event.Op == topdown.ExitOp && !node.Default && node.Head.Value != nil {
			w.exit(event, node)
		}
	}
}

func (w *watcher) exit(event topdown.Event, rule *ast.Rule) {
	ref := rule.Ref().GroundPrefix()
	if !w.rule.Reads.Ambiguous[ref.String()] && !ref.Equal(w.rule.Ref) {
		return
	}
	args := make([]*ast.Term, len(rule.Head.Args))
	for i, arg := range rule.Head.Args {
		if args[i] = event.Plug(arg); !ast.IsConstant(args[i].Value) {
			args[i] = nil
		}
	}
	key := fmt.Sprint(ref, args)
	if w.values[key] == nil {
		if w.values == nil {
			w.values = map[string]*ambiguity{}
		}
		w.values[key] = &ambiguity{ref: ref, args: args}
		w.order = append(w.order, w.values[key])
	}
	a, value := w.values[key], event.Plug(rule.Head.Value)
	if fmt.Fprintln(&w.trace, key, value); len(a.values) < 2 && (!value.IsGround() || !slices.ContainsFunc(a.values, value.Equal)) {
		a.values = append(a.values, value)
	}
}

var resultVar = ast.VarTerm("result")

// mayFail reports whether evaluation may end in an error for some value of the unknowns.
func (w *watcher) mayFail() bool {
	if slices.ContainsFunc(w.saved, w.fallible) {
		return true
	}
	if w.rule.Reads.Computed && w.possible(ast.NewBody(
		ast.Equality.Expr(ast.NewTerm(w.rule.Ref), resultVar), ast.IsBoolean.Expr(resultVar).Complement())) {
		return true
	}
	return slices.ContainsFunc(w.order, func(a *ambiguity) bool {
		return len(a.values) > 1 && w.rule.Reads.Ambiguous[a.ref.String()] && w.conflicts(a, w.task, 0)
	})
}

func (t *task) possible(body ast.Body) bool {
	f := t.again(t.newResidue(body), 0)
	return f == nil || logic.Possible(t.ctx, f)
}

// conflicts reports whether a rule may have two values at once. An argument that was unknown may be of any plain type.
func (w *watcher) conflicts(a *ambiguity, t *task, from int) bool {
	if i := slices.Index(a.args[from:], nil); i >= 0 {
		i += from
		defer func() { a.args[i] = nil }()
		return i > 2 || slices.ContainsFunc([]logic.Type{logic.Text, logic.Number, logic.Boolean}, func(kind logic.Type) bool {
			v, next := logic.Var{Name: fmt.Sprint("argument", i), Type: kind}, *t
			next.unknown, a.args[i] = append(slices.Clone(t.unknown), v), ast.NewTerm(policy.RefOf(v))
			return w.conflicts(a, &next, i)
		})
	}
	is := func(result *ast.Term) *ast.Expr {
		if len(a.args) == 0 {
			return ast.Equality.Expr(ast.NewTerm(a.ref), result)
		}
		return ast.NewExpr(slices.Concat([]*ast.Term{ast.NewTerm(a.ref)}, a.args, []*ast.Term{result}))
	}
	other := ast.VarTerm("other")
	return t.possible(ast.NewBody(is(resultVar), is(other), ast.NotEqual.Expr(resultVar, other)))
}

// total lists built-ins that cannot fail on operands of their declared types.
var total = strings.Fields(`plus minus mul abs round ceil floor count startswith endswith contains lower upper
	trim trim_left trim_right trim_prefix trim_suffix trim_space split replace concat sprintf internal.template_string object.get object.keys
	strings.any_prefix_match strings.any_suffix_match and or type_name is_number is_string is_boolean is_array is_set is_object is_null`)

// fallible reports whether an expression that was put off may fail once it runs.
func (w *watcher) fallible(expr *ast.Expr) bool {
	found := false
	ast.WalkExprs(expr, func(e *ast.Expr) bool {
		if call, _ := splitCall(e, builtinArity); call != nil && builtinNamed(call[0].String()) != nil {
			found = found || w.mayRefuse(call)
		}
		return found
	})
	// Rules that were put off whole are not looked into.
	return found || w.reachOf(expr).rules && (w.rule.Reads.Partial || len(w.rule.Reads.Ambiguous) > 0)
}

func (w *watcher) mayRefuse(call ast.Call) bool {
	name := call[0].String()
	if policy.Compares(name) || declarations[name] != nil {
		return false
	}
	for i, arg := range call[1:] {
		value := arg.Value
		if v, ok := w.variable(arg); ok {
			value = v.Sample()
		}
		if declared := builtinNamed(name).Decl.FuncArgs().Arg(i); ast.IsScalar(value) && !types.Contains(declared, scalarType(value)) {
			return true
		}
	}
	switch name {
	case ast.Divide.Name:
		return !ast.IsConstant(call[2].Value) || call[2].Value.Compare(ast.Number("0")) == 0
	case ast.RegexMatch.Name:
		pattern, known := call[1].Value.(ast.String)
		_, err := regexp.Compile(string(pattern))
		return !known || err != nil
	case ast.GlobMatch.Name:
		return globExpr(call[1], call[2]) == ""
	}
	return !slices.Contains(total, name)
}

func scalarType(value ast.Value) types.Type {
	switch value.(type) {
	case ast.String:
		return types.S
	case ast.Number:
		return types.N
	case ast.Boolean:
		return types.B
	}
	return types.Nl
}
