package symbolic

import (
	"fmt"
	"hash/maphash"
	"regexp"
	"slices"
	"strconv"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file makes the tests that stay Rego. Each runs through OPA again whenever
// one more of its variables is known, and has a key that is equal, also in another
// workspace, only if the test means the same.

// reach is what a piece of Rego depends on besides its own text.
type reach struct {
	rules   bool // of the workspace
	self    bool
	facts   bool // any
	inputs  []ast.Ref
	hints   []ast.Value
	support bool
}

func (t *task) reachOf(node any) reach {
	var r reach
	compiler, _ := t.compiler() // It compiled, or there would be no Rego to look at.
	seen := map[*ast.Rule]bool{}
	var visitor *ast.GenericVisitor
	visitor = ast.NewGenericVisitor(func(node any) bool {
		switch n := node.(type) {
		case ast.Number, ast.String:
			if r.self = r.self || n == ast.String(standIn); len(r.hints) < 40 && n != ast.String(standIn) {
				r.hints = append(r.hints, n.(ast.Value))
			}
		case *ast.Expr:
			if n.IsCall() && (n.Operator().String() == grantedCall || n.Operator().String() == carriedCall) && n.Operand(0).Value == ast.String(standIn) {
				r.self = true
				visitor.Walk(ast.Args(n.Operands()))
				return true
			}
		case ast.Ref:
			for _, rule := range r.note(compiler, n) {
				if !seen[rule] {
					seen[rule] = true
					visitor.Walk(rule.Body)
					visitor.Walk(rule.Head)
				}
			}
			for _, part := range n {
				if _, isName := part.Value.(ast.String); !isName || part.Value == ast.String(standIn) {
					visitor.Walk(part)
				}
			}
			return true
		}
		return false
	})
	visitor.Walk(node)
	return r
}

// note records what a reference leads to, and returns the rules among that.
func (r *reach) note(compiler *ast.Compiler, ref ast.Ref) []*ast.Rule {
	switch {
	case ref.HasPrefix(ast.InputRootRef):
		r.inputs = append(r.inputs, ref.ConstantPrefix())
	case ref[0].Value == ast.Var("proviso") && ref.String() != objectCall && ref.String() != definedCall, ref.HasPrefix(policy.FactsRoot):
		r.facts = true
	case isSupport(ref):
		r.support = true
	case ref.HasPrefix(ast.DefaultRootRef):
		r.rules = true
		return compiler.GetRulesDynamicWithOpts(ref, ast.RulesOptions{})
	}
	return nil
}

func (r *reach) reads(v logic.Var) bool {
	ref := policy.RefOf(v)
	return slices.ContainsFunc(r.inputs, func(input ast.Ref) bool { return ref.HasPrefix(input) })
}

// key identifies Rego by its text and all that it reaches.
func (t *task) key(text string, r reach) string {
	key := canonical(text)
	if r.rules || r.support {
		key += fmt.Sprintf(" code %x %v", maphash.String(seed, t.rule.Policy.Code), t.permitted != nil && *t.permitted)
	}
	if r.facts {
		key += fmt.Sprintf(" facts %x %q", t.factsHash(), t.namespace())
	}
	if r.self || r.facts && r.reads(rbac.UserVar) {
		t.self.note(question{kind: everything})
		key += " self " + t.self.fingerprint()
	}
	for _, v := range t.rule.Reads.Vars {
		switch {
		case !r.reads(v):
		case slices.Contains(t.unknown, v):
			key += fmt.Sprintf(" %v", v)
		default:
			value, _ := t.in.Term(t.rule).Value.Find(policy.RefOf(v)[1:])
			key += fmt.Sprintf(" %s=%v", v.Name, value)
		}
	}
	return key
}

// Quoted strings come first, so that a name inside one is left alone.
var generated = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|__[a-z]+[0-9_]+__[0-9_]*`)

var notDigits = regexp.MustCompile(`\D`)

// canonical numbers the compiler's variables in order of appearance, as their names depend on unrelated files.
func canonical(text string) string {
	var names []string
	return generated.ReplaceAllStringFunc(text, func(name string) string {
		if name[0] == '"' {
			return name
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
		return "_" + strconv.Itoa(1+slices.Index(names, name))
	})
}

// remember returns a Bind that evaluates each value once.
func remember(bind func(logic.Var, ast.Value) *logic.Formula) func(logic.Var, ast.Value) *logic.Formula {
	var known sync.Map
	type binding struct {
		v     logic.Var
		value ast.Value
	}
	return func(v logic.Var, value ast.Value) *logic.Formula {
		f, ok := known.Load(binding{v, value})
		if !ok {
			f, _ = known.LoadOrStore(binding{v, value}, bind(v, value))
		}
		return f.(*logic.Formula)
	}
}

// whole returns a test of the whole rule. With a watcher, what partial evaluation
// left over identifies it; without, all that the rule might read.
func (t *task) whole(text string, watch *watcher, pick func(Outcome) *logic.Formula) *logic.Formula {
	r, identity := t.reachOf(t.rule.Ref), text
	if hints := r.hints; watch != nil {
		r, identity = t.reachOf(watch.saved), text+watch.trace.String()
		r.rules, r.hints = true, hints
	}
	return logic.Ask(&logic.Opaque{
		Key: t.key(identity, r), Text: text, Vars: t.unknown, Hints: r.hints,
		Bind: remember(func(v logic.Var, value ast.Value) *logic.Formula {
			return t.self.fill(pick(t.knowing(v, value).outcome()))
		}),
	})
}

// residue is a part of a partial result that the translator does not understand.
type residue struct {
	body     ast.Body
	compiled func() (ast.Body, error)
}

func (t *task) newResidue(body ast.Body) residue {
	// Wildcards all print as _, though OPA may have made two of them one.
	names := map[ast.Var]*ast.Term{}
	for v := range policy.Locals(body) {
		if v.IsWildcard() {
			names[v] = ast.VarTerm("__wildcard" + notDigits.ReplaceAllString(string(v), "_") + "__")
		}
	}
	body = substituteAll(body, names)
	return residue{body, sync.OnceValues(func() (ast.Body, error) {
		compiler, _ := t.compiler()
		compiled, err := compiler.QueryCompiler().Compile(located(body))
		return guarded(compiled, ast.NewVarSet()), err
	})}
}

// located returns a copy in which every expression has a place, which the compiler's errors rely on.
func located(body ast.Body) ast.Body {
	body = ast.NewBody(body.Copy()...)
	ast.WalkExprs(body, func(expr *ast.Expr) bool {
		if expr.Location == nil {
			expr.Location = &ast.Location{}
		}
		return false
	})
	return body
}

// test returns the residue as an opaque test, or nil if it cannot be evaluated on its own.
func (t *task) test(part residue) *logic.Formula {
	r := t.reachOf(part.body)
	if r.support || t.withheld != nil {
		return nil
	}
	if _, err := part.compiled(); err != nil {
		return nil
	}
	vars := slices.DeleteFunc(slices.Clone(t.unknown), func(v logic.Var) bool { return !r.reads(v) })
	if len(vars) == 0 {
		return t.settle(part)
	}
	return logic.Ask(&logic.Opaque{
		Key: t.key(part.body.String(), r), Text: readable(part.body), Vars: vars, Hints: r.hints,
		Bind: remember(func(v logic.Var, value ast.Value) *logic.Formula {
			next := t.knowing(v, value)
			if len(vars) > 1 {
				if f := next.again(part, 0); f != nil {
					return t.self.fill(f)
				}
			}
			return next.test(part)
		}),
	})
}

// again partially evaluates a residue, and returns nil if that gets nowhere.
func (t *task) again(part residue, depth int) *logic.Formula {
	body, err := part.compiled()
	if err != nil || depth > maxDepth {
		return nil
	}
	f, _ := t.partial(body, depth, nil) // After an error f is nil: it may strike for some values only.
	return f
}

// settle evaluates a residue with no unknown left. One that fails counts as false:
// if evaluation reaches it, the rule's Fails is true, and if not, its value does not matter.
func (t *task) settle(part residue) *logic.Formula {
	body, _ := part.compiled()
	query, run, err := t.prepare(body)
	if err != nil {
		return logic.False
	}
	results, err := query.Run(t.ctx)
	return logic.Const(t.finish(run, err) == nil && len(results) > 0)
}
