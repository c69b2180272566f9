// Package regogen draws random Rego from a grammar, for tests that hold Proviso to OPA.
//
// A grammar has productions for each sort of text: a test, a string, a number, a set and so on. A production is
// Rego with these marks in it:
//
//	<str>    any text of that sort
//	<str+>   the same, and it may use the variables of this production
//	$s $t    fresh variables that hold strings; $n and $m hold numbers, $v any value, and others are not passed on
//	#        the fresh name of a helper
//	 =>      what follows defines the helper, beside the rule or, after "package", in the package data.lib.#
//	 ;;      separates the rules of a helper
//
// Sorts keep nearly all that is drawn within OPA's type checker. Values of the wrong type come from the data.
package regogen

import (
	"maps"
	"regexp"
	"slices"

	"pgregory.net/rapid"
)

// Fragment is a part of the language. Each includes those before it.
type Fragment int

// The fragments.
const (
	Monotone Fragment = iota // more facts cannot make a rule false
	Exact                    // analysis must never leave it undecided
	Full
)

// grammar has the productions of each sort. The first ones are the simplest, which is where shrinking leads.
type grammar map[string][]string

func merged(parts ...grammar) grammar {
	all := grammar{}
	for _, part := range parts {
		for sort, productions := range part {
			all[sort] = append(all[sort], productions...)
		}
	}
	return all
}

var (
	mark          = regexp.MustCompile(`<[a-z]+\+?>|\$[a-z]|#| => `)
	nestingHole   = regexp.MustCompile(`<(test|atom|str|num|strs|nums|set|obj|any|computed)\+?>`)
	variableSorts = map[string]string{"$s": "str", "$t": "str", "$n": "num", "$m": "num", "$v": "any"}
)

// node is a production with its holes filled, or a use of a variable. Nodes are never changed.
type node struct {
	sort       string
	depth      int        // how much deeper it was allowed to nest
	scope      []variable // what it was allowed to use
	production string
	holes      []*node
	binder     *int // stands for the production's variables, in copies of the node too
	use        variable
}

type variable struct {
	binder *int
	mark   string
}

// Choose draws a number below n, and shrinks to 0. Rapid's own ranges favour small numbers so much that the later
// entries of a long list would hardly be drawn.
func Choose(t *rapid.T, n int) int {
	const goldenRatio = 0x9e3779b97f4a7c15
	scattered := rapid.Uint64().Draw(t, "choice") * goldenRatio
	return int(scattered >> 33 % uint64(n))
}

// Pick draws one of some values, as [Choose] does.
func Pick[T any](t *rapid.T, from ...T) T { return from[Choose(t, len(from))] }

func (g grammar) draw(t *rapid.T, sort string, depth int, scope []variable) *node {
	n := &node{sort: sort, depth: depth, scope: scope, binder: new(int)}
	usable := slices.DeleteFunc(slices.Clone(scope), func(v variable) bool { return variableSorts[v.mark] != sort })
	if len(usable) > 0 && Choose(t, 2) == 1 {
		n.use = Pick(t, usable...)
		return n
	}
	productions := g[sort]
	if depth <= 0 || !slices.Contains([]string{"test", "atom", "computed"}, sort) && Choose(t, 2) == 0 {
		productions = g[sort+leafSuffix]
	}
	n.production = Pick(t, productions...)
	marks := mark.FindAllString(n.production, -1)
	var own []variable
	for _, m := range marks {
		if variableSorts[m] != "" {
			own = append(own, variable{n.binder, m})
		}
	}
	for _, m := range marks {
		switch {
		case m == " => ":
			scope = nil
		case m == "<atom>" && sort == "test", m == "<computed>":
			// These only pass on to other productions, which is no nesting.
			n.holes = append(n.holes, g.draw(t, m[1:len(m)-1], depth, scope))
		case m[0] == '<' && m[len(m)-2] == '+':
			n.holes = append(n.holes, g.draw(t, m[1:len(m)-2], depth-1, slices.Concat(scope, own)))
		case m[0] == '<':
			n.holes = append(n.holes, g.draw(t, m[1:len(m)-1], depth-1, scope))
		}
	}
	return n
}

// leafSuffix marks, for each sort, the productions that end the nesting.
const leafSuffix = " leaf"

// withLeaves adds those. A test or atom ends the nesting if it has no test or atom in it.
func (g grammar) withLeaves() grammar {
	all := maps.Clone(g)
	for sort, productions := range g {
		all[sort+leafSuffix] = slices.DeleteFunc(slices.Clone(productions), func(production string) bool {
			for _, hole := range nestingHole.FindAllStringSubmatch(production, -1) {
				isTerm := sort != "test" && sort != "atom"
				if isTerm || hole[1] == "test" || hole[1] == sort {
					return true
				}
			}
			return false
		})
	}
	return all
}

// Rule is one body of a boolean rule, with the helpers that it uses.
type Rule struct {
	Name    string
	body    *node
	grammar grammar
}

func (g grammar) rule(t *rapid.T, name, sort string) Rule {
	return Rule{Name: name, body: g.draw(t, sort, Pick(t, 1, 2, 2, 2, 3, 3), nil), grammar: g}
}

// Edited returns the rule with one part drawn anew: a constant, a term or a test, in its body or in a helper.
func (r Rule) Edited(t *rapid.T) Rule {
	r.body = r.grammar.edited(t, r.body)
	return r
}

func (g grammar) edited(t *rapid.T, n *node) *node {
	if len(n.holes) == 0 || Choose(t, 8) == 7 {
		return g.draw(t, n.sort, n.depth, n.scope)
	}
	changed := *n
	changed.holes = slices.Clone(n.holes)
	i := Choose(t, len(n.holes))
	changed.holes[i] = g.edited(t, n.holes[i])
	return &changed
}
