package policy

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/types"
)

// flow follows parts of the request and of the facts through a rule's variables,
// helpers and function calls, without evaluating anything. Where it cannot follow
// a value it counts all of that value as used, so what it reports is never too little.
type flow struct {
	compiler *ast.Compiler
	rule     *Rule
	reads    *Reads
	calls    map[string][]value
	at       *ast.Location // of the last expression, for a term that the compiler left without a place
	negated  bool          // an odd number of nots encloses what is being followed
	faults   []error
}

// value is one thing that a term may stand for. The zero value is anything else.
type value struct {
	path       ast.Ref   // into input or data.facts; a part that is not known is a wildcard
	constant   *ast.Term // ground
	roles      bool      // the result of roles_of
	held       bool      // the requester's roles, or one of them
	notBoolean bool
}

func (v value) mayBeBoolean() bool {
	if v.constant != nil {
		_, ok := v.constant.Value.(ast.Boolean)
		return ok
	}
	return !v.notBoolean && !v.roles
}

var anything = []value{{}}

// maxCalls bounds the distinct calls that one rule is followed into, and maxValues the constants kept for a term.
const maxCalls, maxValues = 20_000, 64

// frame is one body, with what its variables may stand for so far.
type frame struct {
	*flow
	vars     map[ast.Var][]value
	iterates bool
}

func follow(compiler *ast.Compiler, r *Rule) (*Reads, []error) {
	f := &flow{compiler: compiler, rule: r, calls: map[string][]value{}}
	f.reads = &Reads{Ambiguous: map[string]bool{}, rules: map[*ast.Rule]bool{}, results: map[*ast.Rule][]value{}}
	top := &frame{flow: f}
	rules := compiler.GetRulesExact(r.Ref)
	top.use(f.enter(rules, nil), rules[0].Location)
	return f.reads, f.faults
}

func (f *flow) fail(at *ast.Location, format string, args ...any) {
	f.faults = append(f.faults, errorAt(cmp.Or(at, f.at), format, args...))
}

// enter follows the definitions of one rule or function, and returns what its value may be.
func (f *flow) enter(rules []*ast.Rule, args [][]value) []value {
	key := fmt.Sprintf("%p %v %t", rules[0], args, f.negated)
	if results, ok := f.calls[key]; ok {
		return results
	}
	if len(f.calls) > maxCalls {
		f.fail(f.compiler.GetRulesExact(f.rule.Ref)[0].Location, "%s makes more than %d different calls; simplify it", f.rule.Name(), maxCalls)
		return anything
	}
	var results []value
	definitions := 0
	uniform := true
	iterates := false
	for _, rule := range rules {
		if !rule.Default {
			definitions++
		}
		for branch := rule; branch != nil; branch = branch.Else {
			s := &frame{flow: f, vars: map[ast.Var][]value{}}
			values := s.definition(branch, args)
			f.reads.rules[branch], f.reads.results[branch] = true, values
			results = append(results, values...)
			if head := branch.Head.Value; head != nil && !branch.Default {
				first := rules[slices.IndexFunc(rules, func(r *ast.Rule) bool { return !r.Default })].Head.Value
				uniform = uniform && ast.IsConstant(head.Value) && head.Equal(first)
				iterates = iterates || s.iterates && !ast.IsConstant(head.Value)
			}
		}
	}
	if !uniform && (definitions > 1 || iterates || !rules[0].Head.Ref().IsGround()) {
		f.reads.Ambiguous[rules[0].Ref().GroundPrefix().String()] = true
	}
	f.calls[key] = limit(results)
	return f.calls[key]
}

// limit drops repeats and, past maxValues, constants, which only sharpen messages.
func limit(values []value) []value {
	if len(values) < 2 {
		return values
	}
	seen := map[string]bool{}
	var kept []value
	for _, v := range values {
		if v.path == nil && len(values) > maxValues {
			v = value{}
		}
		if key := fmt.Sprint(v); !seen[key] {
			seen[key] = true
			kept = append(kept, v)
		}
	}
	return kept
}

func (v value) String() string { return fmt.Sprint(v.path, v.constant, v.roles, v.held, v.notBoolean) }

func (s *frame) definition(rule *ast.Rule, args [][]value) []value {
	for i, param := range rule.Head.Args {
		if i < len(args) {
			s.bind(param, args[i], rule.Location)
		}
	}
	s.body(rule.Body)
	if rule.Head.RuleKind() == ast.SingleValue && rule.Head.Ref().IsGround() {
		return s.term(rule.Head.Value)
	}
	for _, term := range append([]*ast.Term{rule.Head.Key, rule.Head.Value}, rule.Head.Ref()[1:]...) {
		if term != nil {
			s.use(s.term(term), term.Location)
		}
	}
	return []value{{notBoolean: true}}
}

// fresh reports whether a term is a variable that has no value yet.
func (s *frame) fresh(term *ast.Term) bool {
	v, ok := term.Value.(ast.Var)
	return ok && s.vars[v] == nil && !ast.RootDocumentNames.Contains(term)
}

// bind unifies a term with values: a fresh variable takes them on, and anything else compares them.
func (s *frame) bind(term *ast.Term, values []value, at *ast.Location) {
	if s.fresh(term) {
		s.vars[term.Value.(ast.Var)] = values
		return
	}
	s.use(values, at)
	s.use(s.term(term), at)
}

// use counts values as looked at in full.
func (s *frame) use(values []value, at *ast.Location) {
	for _, v := range values {
		if v.path != nil && v.path.HasPrefix(ast.InputRootRef) {
			s.readInput(v.path, at, true)
		}
	}
}

func (s *frame) body(body ast.Body) {
	outer := s.negated
	defer func() { s.negated = outer }()
	for _, expr := range body {
		_, isNot := expr.Terms.(*ast.Not)
		s.negated = outer != (expr.Negated || isNot)
		s.at = cmp.Or(expr.Location, s.at)
		switch terms := expr.Terms.(type) {
		case *ast.Term:
			s.use(s.term(terms), expr.Location)
		case []*ast.Term:
			s.call(terms, expr.Location)
		case *ast.Every:
			domain := s.term(terms.Domain)
			s.use(domain, expr.Location)
			inner := &frame{flow: s.flow, vars: maps.Clone(s.vars)}
			if terms.Key != nil {
				inner.bind(terms.Key, anything, expr.Location)
			}
			inner.bind(terms.Value, extend(domain, anything), expr.Location)
			inner.body(terms.Body)
		case *ast.Not:
			s.closure(terms.Body)
		case *ast.LogicalAnd:
			s.closure(terms.Lhs)
			s.closure(terms.Rhs)
		case *ast.LogicalOr:
			s.closure(terms.Lhs)
			s.closure(terms.Rhs)
		case *ast.SomeDecl:
		default:
			s.fail(expr.Location, "cannot analyse this kind of expression; say it another way")
		}
	}
}

// closure follows a nested body, whose own variables end with it.
func (s *frame) closure(body ast.Body) *frame {
	inner := &frame{flow: s.flow, vars: maps.Clone(s.vars)}
	inner.body(body)
	return inner
}

func (s *frame) term(term *ast.Term) []value {
	collect := func(body ast.Body, heads ...*ast.Term) {
		inner := s.closure(body)
		for _, head := range heads {
			inner.use(inner.term(head), term.Location)
		}
	}
	switch v := term.Value.(type) {
	case ast.Var:
		if s.fresh(term) {
			s.vars[v] = anything
		}
		return s.ref(ast.Ref{term}, term.Location)
	case ast.Ref:
		return s.ref(v, term.Location)
	case ast.Call:
		return s.call(v, term.Location)
	case *ast.ArrayComprehension:
		collect(v.Body, v.Term)
	case *ast.SetComprehension:
		collect(v.Body, v.Term)
	case *ast.ObjectComprehension:
		s.reads.Partial = true // One key may get two values.
		collect(v.Body, v.Key, v.Value)
	default:
		if ast.IsConstant(v) {
			return []value{{constant: term}}
		}
		ast.WalkTerms(v, func(part *ast.Term) bool {
			s.use(s.term(part), term.Location)
			return true
		})
	}
	return []value{{notBoolean: true}}
}

// builtinResult returns what the declaration of a built-in says about its result.
func builtinResult(builtin *ast.Builtin) []value {
	result := builtin.Decl.Result()
	return []value{{notBoolean: result != nil && !types.Contains(result, types.B)}}
}
