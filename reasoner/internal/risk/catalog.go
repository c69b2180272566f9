package risk

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/scoring"
)

// catalog knows which known permissions a pattern covers. A state without
// patterns never pays for its index.
type catalog struct {
	matcher
	index    func() index
	patterns func() map[scoring.Permission]facts.Permission // those that roles possess, by their text
	cover    sync.Map                                       // facts.Permission to []scoring.Permission
}

// index is the known permissions.
type index struct {
	objects []string            // sorted
	actions map[string][]string // by object, sorted
}

func newCatalog(state *facts.State) *catalog {
	return &catalog{
		index:    sync.OnceValue(func() index { return newIndex(state) }),
		patterns: sync.OnceValue(func() map[scoring.Permission]facts.Permission { return possessedPatterns(state) }),
	}
}

func newIndex(state *facts.State) index {
	actions := map[string][]string{}
	for f := range factsOf(state, facts.Possesses) {
		actions[f.Object] = append(actions[f.Object], f.Name)
	}
	for f := range factsOf(state, facts.Offers) {
		actions[f.Subject] = append(actions[f.Subject], f.Name)
	}
	for object, list := range actions {
		actions[object] = sortedSet(list)
	}
	return index{slices.Sorted(maps.Keys(actions)), actions}
}

func possessedPatterns(state *facts.State) map[scoring.Permission]facts.Permission {
	patterns := map[scoring.Permission]facts.Permission{}
	for f := range factsOf(state, facts.Possesses) {
		p := f.Permission()
		if literal(p) {
			continue
		}
		// If two syntaxes share a text, the lower wins, so that the order of a map does not decide.
		old, ok := patterns[textOf(p)]
		order := cmp.Or(
			cmp.Compare(p.Object.Syntax, old.Object.Syntax),
			cmp.Compare(p.Action.Syntax, old.Action.Syntax),
		)
		if !ok || order < 0 {
			patterns[textOf(p)] = p
		}
	}
	return patterns
}

func literal(p facts.Permission) bool { return p.Action.Literal() && p.Object.Literal() }

func textOf(p facts.Permission) scoring.Permission {
	return scoring.Permission{Action: p.Action.Text, Object: p.Object.Text}
}

// appendCovered appends a permission and the known ones that it covers.
func (c *catalog) appendCovered(list []scoring.Permission, p facts.Permission) []scoring.Permission {
	if literal(p) {
		return append(list, textOf(p))
	}
	return append(list, c.covered(p)...)
}

// covered returns a pattern's own text, then the known permissions that it covers.
func (c *catalog) covered(p facts.Permission) []scoring.Permission {
	if cached, ok := c.cover.Load(p); ok {
		return cached.([]scoring.Permission)
	}
	known := c.index()
	prefix := c.prefixOf(p.Object)
	list := []scoring.Permission{textOf(p)}
	first, _ := slices.BinarySearch(known.objects, prefix)
	for _, object := range known.objects[first:] {
		if !strings.HasPrefix(object, prefix) {
			break
		}
		if !c.covers(p.Object, object) {
			continue
		}
		for _, action := range known.actions[object] {
			q := scoring.Permission{Action: action, Object: object}
			if q == list[0] || !c.covers(p.Action, action) {
				continue
			}
			inner, isPattern := c.patterns()[q]
			if !isPattern || !c.exceeds(inner.Action, p.Action) && !c.exceeds(inner.Object, p.Object) {
				list = append(list, q)
			}
		}
	}
	c.cover.Store(p, list)
	return list
}

// narrowest returns, of the possessed patterns that match a permission, the one
// that covers the fewest known ones; of those, the one that spells out most.
func (c *catalog) narrowest(p scoring.Permission) (scoring.Permission, bool) {
	var matching []facts.Permission
	for _, pattern := range c.patterns() {
		if c.grants(pattern, p) {
			matching = append(matching, pattern)
		}
	}
	if len(matching) == 0 {
		return scoring.Permission{}, false
	}
	return textOf(slices.MinFunc(matching, func(a, b facts.Permission) int {
		return cmp.Or(
			len(c.covered(a))-len(c.covered(b)),
			len(b.Object.Text)-len(a.Object.Text),
			cmp.Compare(a.Object.Text, b.Object.Text),
			cmp.Compare(a.Action.Text, b.Action.Text),
		)
	})), true
}
