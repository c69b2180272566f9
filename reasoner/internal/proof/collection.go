package proof

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// collection explains a set or object that rules build member by member, such as
// reports[manager] contains user. With keys, it is the part of it under those.
type collection struct {
	*Explainer
	rules []*ast.Rule
	keys  []*ast.Term
}

// headKeys returns the terms under which a rule adds to its collection, the outermost first.
func headKeys(rule *ast.Rule) []*ast.Term {
	ref := rule.Head.Ref()
	keys := slices.Clip(ref[len(ref.GroundPrefix()):])
	if rule.Head.RuleKind() == ast.MultiValue {
		return append(keys, rule.Head.Key)
	}
	return keys
}

func (c collection) origin() Origin {
	o := Origin{All: c.all, Exists: Nothing, Part: c.part, Transparent: true}
	if len(c.keys) > 0 {
		o.Exists = c.first
	}
	if c.everyHeadHas(len(c.keys)+1) && c.rules[0].Head.RuleKind() == ast.MultiValue {
		o.Member = func(element *ast.Term) []*Node { return c.part(element).Whole() }
	}
	return o
}

func (c collection) everyHeadHas(keys int) bool {
	return !slices.ContainsFunc(c.rules, func(rule *ast.Rule) bool { return len(headKeys(rule)) != keys })
}

func (c collection) part(key *ast.Term) Origin {
	c.keys = append(slices.Clip(c.keys), key)
	goesDeeper := func(rule *ast.Rule) bool { return len(headKeys(rule)) > len(c.keys) }
	if slices.ContainsFunc(c.rules, goesDeeper) {
		return c.origin()
	}
	if c.budget.All {
		return Origin{Via: c.all()}
	}
	for _, rule := range c.rules {
		for _, solution := range c.solutions(rule, 1) {
			return c.member(rule, solution)
		}
	}
	return Origin{Via: c.none()}
}

// solutions returns ways in which a rule adds something under the keys.
func (c collection) solutions(rule *ast.Rule, limit int) []topdown.QueryResult {
	body := rule.Body
	var s scope
	heads := headKeys(rule)
	for i := range min(len(heads), len(c.keys)) {
		body = requiring(body, heads[i], c.keys[i])
		s = narrowed(s, heads[i], c.keys[i])
	}
	return c.solve(body, s.values, limit)
}

// member is the origin of what one solution of a rule adds.
func (c collection) member(rule *ast.Rule, solution topdown.QueryResult) Origin {
	inner := scope{}.with(solution)
	var keys []*ast.Term
	for _, head := range headKeys(rule) {
		keys = append(keys, c.valueOf(head, inner))
	}
	var steps []*Node
	var value Origin
	if rule.Head.RuleKind() == ast.MultiValue {
		steps = c.success(rule.Body, inner, nil)
	} else {
		steps = c.success(rule.Body, inner, rule.Head.Value)
		value = c.Explainer.origin(rule.Head.Value, inner)
	}
	claim := memberClaim(rule, keys)
	return value.under(func(premises []*Node) []*Node {
		premises = slices.Concat(steps, withoutCited(premises, steps))
		return []*Node{ruleNode(claim, true, policy.Place(rule.Location), premises)}
	})
}

// first explains that there is some member.
func (c collection) first() []*Node {
	for _, rule := range c.rules {
		for _, solution := range c.solutions(rule, 1) {
			return c.member(rule, solution).presence()
		}
	}
	return c.none()
}

func (c collection) all() []*Node {
	var nodes []*Node
	for _, rule := range c.rules {
		for _, solution := range c.solutions(rule, maxMembers+1) {
			if len(nodes) == maxMembers {
				return append(nodes, CutShort("members"))
			}
			nodes = append(nodes, c.member(rule, solution).Whole()...)
		}
	}
	if nodes == nil {
		return c.none()
	}
	return nodes
}

// none explains, rule by rule, that nothing is added under the keys.
func (c collection) none() []*Node {
	var nodes []*Node
	for _, rule := range c.rules {
		s := newScope()
		heads := headKeys(rule)
		for i := range min(len(heads), len(c.keys)) {
			s = s.assuming(heads[i], c.keys[i])
		}
		// A body may hold and add another member, where its head is not a variable.
		var premises []*Node
		if !c.satisfiable(rule.Body, s.values) {
			premises = c.failure(rule.Body, s)
		}
		nodes = append(nodes, ruleNode(memberClaim(rule, c.keys), false, policy.Place(rule.Location), premises))
	}
	return nodes
}

// memberClaim says that a rule's collection has something under keys: reports["ann"] has "bob".
func memberClaim(rule *ast.Rule, keys []*ast.Term) string {
	if len(keys) == 0 {
		return ruleName(rule) + " has a member"
	}
	var claim strings.Builder
	claim.WriteString(ruleName(rule))
	for _, key := range keys[:len(keys)-1] {
		claim.WriteString("[" + Abridged(key) + "]")
	}
	return claim.String() + " has " + Abridged(keys[len(keys)-1])
}
