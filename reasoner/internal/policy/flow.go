package policy

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/open-policy-agent/opa/v1/ast"
)

// flow follows parts of the request and of the facts through a rule's variables,
// helpers and function calls, without evaluating anything. Where it cannot follow
// a value it counts all of that value as used, so what it reports is never too little.
type flow struct {
	compiler *ast.Compiler
	rule     *Rule
	reads    *Reads
	calls    map[string][]value // the results of the calls followed so far
	at       *ast.Location      // of the last expression, for a term that the compiler left without a place
	negated  bool               // an odd number of nots encloses what is being followed
	faults   []error
}

// maxCalls bounds the distinct calls that one rule is followed into.
const maxCalls = 20_000

// frame is one body, with what its variables may stand for so far.
type frame struct {
	*flow
	vars map[ast.Var][]value
}

// follow returns what a rule may read, and the faults in how it does.
func follow(compiler *ast.Compiler, r *Rule) (*Reads, []error) {
	f := &flow{compiler: compiler, rule: r, calls: map[string][]value{}}
	f.reads = &Reads{rules: map[*ast.Rule]bool{}, results: map[*ast.Rule][]value{}}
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
		at := f.compiler.GetRulesExact(f.rule.Ref)[0].Location
		f.fail(at, "%s makes more than %d different calls; simplify it", f.rule.Name(), maxCalls)
		return anything
	}
	var results []value
	for _, rule := range rules {
		for branch := rule; branch != nil; branch = branch.Else {
			s := &frame{flow: f, vars: map[ast.Var][]value{}}
			values := s.definition(branch, args)
			f.reads.rules[branch] = true
			f.reads.results[branch] = values
			results = append(results, values...)
		}
	}
	f.calls[key] = limit(results)
	return f.calls[key]
}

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
