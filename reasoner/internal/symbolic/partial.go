package symbolic

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// partial evaluates the rules that each add to a set or an object, which lies at some depth of data.
// As OPA does, it first unifies their heads with the keys that are asked for, and so leaves out other members.
func (e *Evaluator) partial(rules *ast.IndexResult, depth int, keys []*logic.Term, s *scope) Result {
	return s.remember(rules, keys, func() Result {
		nested := slices.ContainsFunc(rules.Rules, func(rule *ast.Rule) bool { return len(headOf(rule, depth)) > 2 }) ||
			!rules.OnlyGroundRefs && slices.ContainsFunc(rules.Rules, addsToSet)
		var t trace
		for _, rule := range rules.Rules {
			t = append(t, e.additions(rule, depth, keys, s, func(head []*logic.Term) trace {
				switch {
				case nested:
					return logic.One(head[0], addition{addsToSet(rule), head[1:]}.encode())
				case len(head) == 1:
					return logic.One(nil, head[0])
				}
				return logic.One(head[0], head[1])
			})...)
		}
		entries := results(t)
		var value *logic.Term
		conflict := logic.False
		switch {
		case nested:
			value, conflict = e.nestedObject(entries)
		case rules.OnlyGroundRefs:
			value = logic.SetOf(entries)
		default:
			value = logic.ObjectOf(entries)
			conflict = logic.Conflict(entries)
		}
		return Result{Value: value, Fails: logic.Or(anyFailure(t), e.fault(conflict))}
	})
}

func addsToSet(rule *ast.Rule) bool { return rule.Head.RuleKind() == ast.MultiValue }

// headOf returns the keys in the head of a rule below some depth, and then the value or the member that it adds.
func headOf(rule *ast.Rule, depth int) []*ast.Term {
	head := slices.Clone([]*ast.Term(rule.Ref()[depth:]))
	if addsToSet(rule) {
		return append(head, rule.Head.Key)
	}
	return append(head, rule.Head.Value)
}

// additions evaluates one definition, and has add make an entry of the values of its head.
func (e *Evaluator) additions(
	rule *ast.Rule, depth int, keys []*logic.Term, s *scope, add func([]*logic.Term) trace,
) trace {
	head := headOf(rule, depth)
	asked := len(head)
	if !addsToSet(rule) {
		asked-- // The value is no key.
	}
	start := &frame{scope: s}
	var patterns []*ast.Term
	var values []*logic.Term
	for i, key := range keys[:min(len(keys), asked)] {
		if key != nil && start.canMatch(head[i]) {
			patterns = append(patterns, head[i])
			values = append(values, key)
		}
	}
	return e.matchAll(patterns, values, start, func(entered *frame) trace {
		return e.distinct(rule.Body, head, entered, func(solved *frame) trace {
			return e.terms(head, solved, func(values []*logic.Term, _ *frame) trace { return add(values) })
		})
	})
}

// addition is what a rule such as p[a][b] := c adds under a key.
type addition struct {
	toSet bool
	rest  []*logic.Term // the deeper keys, and last the value or the member
}

// encode makes a term of an addition, so that it can be the value of an entry.
func (a addition) encode() *logic.Term {
	return logic.Tuple(append([]*logic.Term{logic.Bool(logic.Const(a.toSet))}, a.rest...)...)
}

func decode(t *logic.Term) addition {
	elements, ok := t.Elements()
	if !ok {
		unsupported("a rule with a reference in its head")
	}
	return addition{elements[0].Value() == ast.Boolean(true), elements[1:]}
}

// nestedObject builds an object from keys and additions, and returns the condition under which they conflict.
func (e *Evaluator) nestedObject(entries []logic.Entry) (*logic.Term, *logic.Formula) {
	members := logic.GroupByKey(entries, func(key *logic.Term, additions []logic.Entry) []logic.Entry {
		value, conflict := e.nestedMember(additions)
		return failIf(conflict, logic.One(key, value))
	})
	return logic.ObjectOf(results(members)), anyFailure(members)
}

// nestedMember builds what lies under one key: a value, a set, or another object.
func (e *Evaluator) nestedMember(additions []logic.Entry) (*logic.Term, *logic.Formula) {
	pick := func(entry func(addition) []logic.Entry) []logic.Entry {
		return logic.Map(additions, func(_, value *logic.Term) []logic.Entry { return entry(decode(value)) })
	}
	last := func(toSet bool) []logic.Entry {
		return pick(func(a addition) []logic.Entry {
			return logic.When(logic.Const(len(a.rest) == 1 && a.toSet == toSet), logic.One(nil, a.rest[0]))
		})
	}
	values := last(false)
	members := last(true)
	deeper := pick(func(a addition) []logic.Entry {
		if len(a.rest) == 1 {
			return nil
		}
		return logic.One(a.rest[0], addition{a.toSet, a.rest[1:]}.encode())
	})
	object := logic.Undefined
	deeperConflict := logic.False
	if deeper != nil {
		object, deeperConflict = e.nestedObject(deeper)
	}
	value := logic.Choose(values)
	isSet := anyResult(members)
	isObject := anyResult(deeper)
	// Whether OPA adds to a set or an object that is given whole depends on the order of the rules.
	mergeable := logic.Or(
		logic.And(isSet, logic.Is(value, logic.Set)),
		logic.And(isObject, logic.Is(value, logic.Object)),
	)
	mixed := logic.And(anyResult(values), logic.Or(isSet, isObject))
	conflict := logic.Or(
		deeperConflict, logic.Disagree(values), logic.And(isSet, isObject),
		logic.Without(mixed, mergeable), e.perhaps(mergeable),
	)
	built := logic.Either(isSet, logic.SetOf(members), logic.Either(isObject, object, value))
	_, built = logic.Defined(built)
	return e.unknownWhere(mergeable, built), conflict
}
