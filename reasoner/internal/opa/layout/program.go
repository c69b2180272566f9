package layout

import (
	"errors"
	"path"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Found is the program of an entry.
type Found struct {
	opa.Program
	// Name is the entry's reference. Where files that clash each define it, a folder or file and a colon come first.
	Name   string
	Source facts.Source
	// Files names all that it is made of.
	Files []string
	// Err joins the faults of those files.
	Err error

	first   *definition // one of the entry's own
	reached []*definition
}

// Programs returns the program of an entry, or one for each deployment that defines it, or none.
func (l *Layout) Programs(entry ast.Ref) []*Found {
	all := l.deployments(entry)
	for _, found := range all {
		found.Name = entry.String()
		if len(all) > 1 {
			found.Name = labelOf(found, all) + ":" + found.Name
		}
		l.complete(found)
	}
	return all
}

// labelOf returns the folder of a program's entry if that tells it from the others, or else its file.
func labelOf(found *Found, all []*Found) string {
	folder := path.Dir(found.first.File)
	sameFolder := func(other *Found) bool { return other != found && path.Dir(other.first.File) == folder }
	if folder == "." || slices.ContainsFunc(all, sameFolder) {
		return found.first.File
	}
	return folder
}

// deployments divides the rules that an entry reaches, where some of them clash. Each file that defines
// the entry takes the side that is nearer to it.
func (l *Layout) deployments(entry ast.Ref) []*Found {
	everything := l.reach(entry, nil)
	rivals := rivalsAmong(everything)
	var whole, torn []*Found
	for _, d := range everything {
		if !overlaps(entry, d.path) {
			continue
		}
		found := &Found{Program: opa.Program{Ref: entry}, first: d, reached: everything}
		if len(rivals) == 0 {
			return []*Found{found}
		}
		found.reached = l.reach(entry, l.leftOutBy(d.unit, rivals))
		same := func(other *Found) bool { return slices.Equal(other.reached, found.reached) }
		switch {
		case slices.ContainsFunc(whole, same) || slices.ContainsFunc(torn, same):
		case len(rivalsAmong(found.reached)) == 0:
			whole = append(whole, found)
		default:
			torn = append(torn, found)
		}
	}
	// A file that fits several deployments is part of each, and no deployment of its own.
	torn = slices.DeleteFunc(torn, func(found *Found) bool {
		return slices.ContainsFunc(
			whole,
			func(other *Found) bool { return slices.Contains(other.reached, found.first) },
		)
	})
	return append(whole, torn...)
}

// rivalsAmong returns each pair of files that clash, in both orders.
func rivalsAmong(definitions []*definition) (pairs [][2]*unit) {
	byPath := map[string][]*definition{}
	for _, d := range definitions {
		key := d.path.String()
		for _, other := range byPath[key] {
			if d.clashes(other) {
				pairs = append(pairs, [2]*unit{d.unit, other.unit}, [2]*unit{other.unit, d.unit})
			}
		}
		byPath[key] = append(byPath[key], d)
	}
	return pairs
}

// leftOutBy returns the files that are no part of one file's deployment: the farther of each two that clash,
// and the files that lie with those, unless they are all that there is of their package.
func (l *Layout) leftOutBy(home *unit, rivals [][2]*unit) map[*unit]bool {
	leftOut := map[*unit]bool{}
	var losers []*unit
	for _, pair := range rivals {
		if nearness(home.File, pair[0].File) > nearness(home.File, pair[1].File) && !leftOut[pair[1]] {
			leftOut[pair[1]] = true
			losers = append(losers, pair[1])
		}
	}
	liesWithLoser := func(u *unit) bool {
		own := nearness(u.File, home.File)
		return slices.ContainsFunc(losers, func(loser *unit) bool { return nearness(u.File, loser.File) > own })
	}
	for _, units := range l.byPackage {
		elsewhere := slices.DeleteFunc(slices.Clone(units), func(u *unit) bool { return !liesWithLoser(u) })
		if len(elsewhere) < len(units) {
			for _, u := range elsewhere {
				leftOut[u] = true
			}
		}
	}
	return leftOut
}

// complete fills in a program from the definitions that it reaches.
func (l *Layout) complete(found *Found) {
	found.Source = facts.Source{File: found.first.File}
	if len(found.first.rules) > 0 {
		found.Source = opa.Place(found.first.rules[0].Location)
	}
	var faults []error
	for _, d := range found.reached {
		if slices.Contains(found.Files, d.File) {
			continue
		}
		found.Files = append(found.Files, d.File)
		faults = append(faults, d.Err)
		if d.Parsed != nil {
			found.Modules = append(found.Modules, d.pruned(found.reached))
		}
	}
	data := l.dataOf(found)
	found.Data = data.document
	found.DataFiles = data.files
	found.UnknownData = data.unknown
	found.Files = append(found.Files, data.names...)
	faults = append(faults, data.err, l.addSchemas(found))
	found.Err = errors.Join(faults...)
	found.Tests = func() []opa.TestFile { return l.testsOf(found.first.unit) }
}
