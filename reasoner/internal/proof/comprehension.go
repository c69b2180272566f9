package proof

import (
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

// comprehension explains the members of an array, set or object that a body collects.
type comprehension struct {
	*Explainer
	term       *ast.Term
	body       ast.Body
	key, value *ast.Term // the key is nil but for an object
	outer      scope
}

func (c comprehension) array() Origin {
	solutions := sync.OnceValue(c.solutions)
	part := func(key *ast.Term) Origin {
		position, _ := key.Value.(ast.Number)
		i, isInt := position.Int()
		if !isInt || i < 0 || i >= len(solutions()) {
			return Origin{Via: c.all()}
		}
		return Origin{Via: c.member(solutions()[i])}
	}
	return Origin{All: c.all, Member: c.has, Part: part}
}

func (c comprehension) set() Origin {
	o := SetOrigin(c.all, c.has)
	o.Transparent = true
	return o
}

func (c comprehension) object() Origin {
	part := func(key *ast.Term) Origin {
		solution, found := c.solveFor(c.key, key)
		if !found {
			return Origin{Via: c.lacks(c.key, key)}
		}
		inner := c.outer.with(solution)
		steps := c.success(c.body, inner, c.value)
		return c.origin(c.value, inner).after(steps)
	}
	return Origin{All: c.all, Member: c.has, Part: part}
}

func (c comprehension) solutions() []topdown.QueryResult {
	return c.solve(c.body, c.outer.values, maxMembers+1)
}

// solveFor returns the first solution in which a head, the key or the value, is the wanted one.
func (c comprehension) solveFor(head, want *ast.Term) (topdown.QueryResult, bool) {
	return c.solveOnce(requiring(c.body, head, want), narrowed(c.outer, head, want).values)
}

// narrowed returns a scope in which OPA looks a wanted name up, where it would else go through a
// collection to find it. Only strings are safe to look up: a store finds the key "7" under 7 too.
func narrowed(s scope, head, want *ast.Term) scope {
	if !isType[ast.String](want) {
		return s
	}
	return s.assuming(head, want)
}

// member explains the member that one solution adds.
func (c comprehension) member(solution topdown.QueryResult) []*Node {
	inner := c.outer.with(solution)
	steps := c.success(c.body, inner, c.value)
	return append(steps, withoutCited(c.origin(c.value, inner).Whole(), steps)...)
}

func (c comprehension) all() []*Node { return c.list(c.solutions()) }

func (c comprehension) list(solutions []topdown.QueryResult) []*Node {
	if len(solutions) == 0 {
		return []*Node{c.node(" is empty", true, c.failure(c.body, c.outer))}
	}
	var nodes []*Node
	for i, solution := range solutions {
		if i == maxMembers {
			return append(nodes, CutShort("members"))
		}
		nodes = append(nodes, c.member(solution)...)
	}
	return nodes
}

func (c comprehension) has(element *ast.Term) []*Node {
	solution, found := c.solveFor(c.value, element)
	if !found {
		return c.lacks(c.value, element)
	}
	return c.member(solution)
}

// lacks explains that no solution gives a head the wanted value: by the members if they are few,
// and else by where the body fails for that value.
func (c comprehension) lacks(head, want *ast.Term) []*Node {
	solutions := c.solve(c.body, c.outer.values, FewMembers+1)
	if len(solutions) <= FewMembers {
		return c.list(solutions)
	}
	var premises []*Node
	assumed := c.outer.assuming(head, want)
	if !c.satisfiable(c.body, assumed.values) {
		premises = c.failure(c.body, assumed)
	}
	return []*Node{c.node(" has "+Abridged(want), false, premises)}
}

func (c comprehension) node(predicate string, holds bool, premises []*Node) *Node {
	return &Node{
		Kind:     Test,
		Claim:    written(c.term.Location) + predicate,
		Holds:    holds,
		Source:   policy.Place(c.term.Location),
		Premises: Distinct(premises),
	}
}
