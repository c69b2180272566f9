package paths

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// NewPath is the most telling of the new paths that start from one user through one binding.
type NewPath struct {
	Path
	// Others counts the further identities that those paths reach.
	Others int
	// Source is a line that the change added to the path, or else the binding that the path starts from.
	Source facts.Source
}

// reach is what one start could come to in a base.
type reach struct {
	powers     map[name]*power
	everything bool
}

func (g *Graph) reachOf(start Start) reach {
	r := reach{powers: map[name]*power{}}
	if g.Empty() {
		return r
	}
	from := g.starting(start)
	visits := g.search(from)
	r.everything = from.power.everything ||
		slices.ContainsFunc(visits, func(v *visit) bool { return v.power.everything })
	for i := 0; i < len(visits) && !r.everything; i++ {
		r.powers[visits[i].name] = visits[i].power
	}
	return r
}

// Since returns the paths that no base has. A path is new if its user could not reach that identity, or if the
// identity has gained something that the user lacks. Nothing is new for whoever had a way to do anything.
// Paths to those who may do anything come first, and then the shorter before the longer.
func (g *Graph) Since(bases []*Graph) ([]NewPath, error) {
	var all []NewPath
	for _, start := range g.Starts() {
		all = append(all, g.newFrom(start, bases)...)
	}
	rank := func(p NewPath) int {
		if p.Gain.Total() {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(all, func(a, b NewPath) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(len(a.Steps), len(b.Steps)))
	})
	return all, g.ctx.Err()
}

func (g *Graph) newFrom(start Start, bases []*Graph) []NewPath {
	from := g.starting(start)
	if from.power.everything || len(g.movesOf(from.power)) == 0 {
		return nil
	}
	before := make([]reach, len(bases))
	for i, base := range bases {
		before[i] = base.reachOf(start)
		if before[i].everything {
			return nil
		}
	}
	var found []NewPath
	bindings := map[*move]*facts.Fact{}
	position := map[*facts.Fact]int{}
	for _, v := range strongestFirst(g.search(from)) {
		had := []*power{from.power}
		for _, r := range before {
			if r.powers[v.name] != nil {
				had = append(had, r.powers[v.name])
			}
		}
		if slices.ContainsFunc(had[1:], func(old *power) bool { return !g.hasGrown(v.identity, old) }) {
			continue
		}
		gain, isNew := g.gain(v.identity, had...)
		if !isNew {
			continue
		}
		opening := v.trail()[0].by
		binding, known := bindings[opening]
		if !known {
			binding = g.basis(from, opening.Request).Binding
			bindings[opening] = binding
		}
		i, seen := position[binding]
		if seen {
			found[i].Others++
			continue
		}
		position[binding] = len(found)
		found = append(found, NewPath{Path: g.path(v, gain), Source: g.addedLine(v, gain, bases[0])})
	}
	return found
}

// hasGrown reports whether an identity is permitted more than it was in a base. Many users ask about the same one.
func (g *Graph) hasGrown(id *identity, old *power) bool {
	key := [2]*power{id.power, old}
	grown, known := g.grown[key]
	if !known {
		_, grown = g.gain(id, old)
		g.grown[key] = grown
	}
	return grown
}

// addedLine returns the place of a fact that a path rests on and that a base lacks.
func (g *Graph) addedLine(v *visit, gain Gain, base *Graph) facts.Source {
	trail := v.trail()
	var all []Basis
	for _, at := range trail {
		for _, r := range slices.Concat([]Request{at.by.Request}, at.by.with) {
			all = append(all, g.basis(at.from.identity, r))
		}
	}
	all = append(all, g.gainBasis(v.identity, gain))
	for _, basis := range all {
		for _, f := range []*facts.Fact{basis.Binding, basis.Grant} {
			if f == nil || f.Source.BuiltIn() {
				continue
			}
			if _, had := base.index.State.Find(*f); !had {
				return f.Source
			}
		}
	}
	for _, at := range trail {
		if at.by.source.File != "" {
			return at.by.source
		}
	}
	return all[0].Source()
}
