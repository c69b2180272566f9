package symbolic

import (
	"encoding/binary"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// definitions returns the rules at a path, as OPA orders them when it does not use its index.
func (e *Evaluator) definitions(path ast.Ref) *ast.IndexResult {
	name := path.String()
	if known := e.rules[name]; known != nil {
		return known
	}
	index := e.Compiler.RuleIndex(path)
	if index == nil {
		unsupported(path)
	}
	all, err := index.AllRules(nil)
	if err != nil {
		unsupported(err)
	}
	all.EarlyExit = giveOneValue(all)
	e.rules[name] = all
	return all
}

// giveOneValue reports whether all definitions of a rule, but for its default, spell out the same value.
func giveOneValue(rules *ast.IndexResult) bool {
	for _, rule := range rules.Rules {
		for ; rule != nil; rule = rule.Else {
			value := rule.Head.Value
			if value == nil || !value.IsGround() || !value.Equal(rules.Rules[0].Head.Value) {
				return false
			}
		}
	}
	return true
}

// resultKey identifies one evaluation of a rule.
type resultKey struct {
	rules *ast.IndexResult
	args  string
}

// remember evaluates a rule once for each list of terms, of which some may be nil.
func (s *scope) remember(rules *ast.IndexResult, terms []*logic.Term, evaluate func() Result) Result {
	var ids []byte
	for _, t := range terms {
		var id uint64
		if t != nil {
			id = t.ID()
		}
		ids = binary.LittleEndian.AppendUint64(ids, id)
	}
	key := resultKey{rules, string(ids)}
	result, ok := s.results[key]
	if !ok {
		result = evaluate()
		s.results[key] = result
	}
	return result
}

// complete evaluates a rule that has one value, or a function.
func (e *Evaluator) complete(path ast.Ref, args []*logic.Term, wanted *logic.Term, s *scope) Result {
	rules := e.definitions(path)
	return s.remember(rules, append(slices.Clip(args), wanted), func() Result {
		outer := e.interruptible
		defer func() { e.interruptible = outer }()
		var t trace
		// A loop over a package, or over the results of walk, may be cut short even in a rule with several
		// values. Whether OPA then meets a later error or value in it depends on the rule's caller.
		skippable := logic.False
		ambiguous := logic.False
		for _, rule := range rules.Rules {
			e.interruptible = false
			chain := e.firstOf(append([]*ast.Rule{rule}, rules.Else[rule]...), args, wanted, s)
			if e.interruptible && !rules.EarlyExit {
				skippable = logic.Or(skippable, anyFailure(chain))
				ambiguous = logic.Or(ambiguous, logic.Disagree(results(chain)))
				chain = failIf(firstFails(chain), results(chain))
			}
			t = append(t, chain...)
			if rules.EarlyExit && anyResult(chain) == logic.True {
				break
			}
		}
		if rules.Default != nil {
			fallback := func() trace { return e.definition(rules.Default, args, wanted, s) }
			t = append(t, when(logic.Not(anyResult(t)), fallback)...)
		}
		values := results(t)
		if rules.EarlyExit {
			// All definitions give the same value, so OPA stops at the first that holds.
			return Result{Value: logic.Choose(values), Fails: firstFails(t)}
		}
		conflict := logic.Without(e.fault(logic.Disagree(values)), ambiguous)
		return Result{
			Value: e.unknownWhere(ambiguous, logic.Choose(values)),
			Fails: logic.Or(anyFailure(t), conflict, e.perhaps(logic.Or(skippable, ambiguous))),
		}
	})
}

// firstOf evaluates a definition and then each "else" of it, until one has a value.
func (e *Evaluator) firstOf(chain []*ast.Rule, args []*logic.Term, wanted *logic.Term, s *scope) trace {
	t := e.definition(chain[0], args, wanted, s)
	if len(chain) == 1 {
		return t
	}
	return append(t, when(logic.Not(anyResult(t)), func() trace { return e.firstOf(chain[1:], args, wanted, s) })...)
}

func (e *Evaluator) definition(rule *ast.Rule, args []*logic.Term, wanted *logic.Term, s *scope) trace {
	start := &frame{scope: s}
	patterns := []*ast.Term(rule.Head.Args)
	if wanted != nil && start.canMatch(rule.Head.Value) {
		patterns = append(slices.Clip(patterns), rule.Head.Value)
		args = append(slices.Clip(args), wanted)
	}
	return e.matchAll(patterns, args, start, func(entered *frame) trace {
		return e.distinct(rule.Body, []*ast.Term{rule.Head.Value}, entered, func(solved *frame) trace {
			return e.term(rule.Head.Value, solved, yield)
		})
	})
}

// virtual goes on with each value at a path into the document that some rules define.
func (e *Evaluator) virtual(at ast.Ref, path ast.Ref, before *frame, next continuation) trace {
	rules := e.definitions(at)
	use := func(result Result, env *frame) trace {
		return failIf(result.Fails, e.descend(result.Value, path, logic.Index, env, next))
	}
	if rules.Kind == ast.MultiValue || !rules.OnlyGroundRefs {
		return e.knownKeys(path, before, func(keys []*logic.Term, partly bool, env *frame) trace {
			result := e.partial(rules, len(at), keys, env.scope)
			if partly {
				result.Fails = e.perhaps(result.Fails)
			}
			return use(result, env)
		})
	}
	isFunction := func(rule *ast.Rule) bool { return rule != nil && len(rule.Head.Args) > 0 }
	if isFunction(rules.Default) || slices.ContainsFunc(rules.Rules, isFunction) {
		return nil
	}
	return use(e.complete(at, nil, nil, before.scope), before)
}

// knownKeys goes on with the values of the parts of a path, with nil for each that is still to be bound.
// If the first is such a variable, OPA evaluates the whole rule, so no key counts.
// It also says whether some key is known only in part, as [x, 1] is.
func (e *Evaluator) knownKeys(path ast.Ref, start *frame, next func([]*logic.Term, bool, *frame) trace) trace {
	var given []*ast.Term
	var positions []int
	partly := false
	for i, part := range path {
		_, isVar := part.Value.(ast.Var)
		switch {
		case !start.isPattern(part):
			given = append(given, part)
			positions = append(positions, i)
		case !isVar:
			partly = true
		case i == 0:
			return next(nil, false, start)
		}
	}
	return e.terms(given, start, func(values []*logic.Term, env *frame) trace {
		keys := make([]*logic.Term, len(path))
		for i, position := range positions {
			keys[position] = values[i]
		}
		return next(keys, partly, env)
	})
}
