package decide

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// Named is a permission that an object declares, or a role or user possesses.
type Named struct {
	facts.Permission
	Fact *facts.Fact // the first to name it
}

// Named returns each such permission once, the declared ones first.
func (d *Decider) Named() []Named { return d.named() }

func (d *Decider) collectNamed() []Named {
	var all []Named
	seen := map[facts.Permission]bool{}
	add := func(p facts.Permission, f *facts.Fact) {
		if !seen[p] {
			seen[p] = true
			all = append(all, Named{p, f})
		}
	}
	for _, object := range d.Index.State.Names(facts.Objects) {
		for _, f := range d.Index.State.About(facts.Objects, object) {
			if f.Kind == facts.Offers {
				add(facts.Permission{Action: facts.Pattern{Text: f.Name}, Object: facts.Pattern{Text: object}}, f)
			}
		}
	}
	for _, f := range slices.Concat(d.Index.Possessed().Literal(), d.Index.Possessed().Patterns()) {
		add(f.Permission(), f)
	}
	return all
}
