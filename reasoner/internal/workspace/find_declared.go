package workspace

import (
	"cmp"
	"path"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// DeclaredTarget is an entry of the setting targets. Its paths and values are names in the file system.
type DeclaredTarget struct {
	Name          string
	Paths, Values []string
	// Namespace is that of the objects which name none. Release is for a chart, and Entry for an OPA policy.
	Namespace, Release, Entry string
	Source                    facts.Source
}

func (d *DeclaredTarget) holds(f *file) bool {
	return slices.ContainsFunc(d.Paths, func(p string) bool { return inside(f.path, p) })
}

// takeDeclared returns the declared targets that a finder wants, and keeps them from the finders after it.
func (g *grouping) takeDeclared(wanted func(*DeclaredTarget) bool) (taken []*DeclaredTarget) {
	for i := range g.settings.Targets {
		d := &g.settings.Targets[i]
		if !slices.Contains(g.taken, d) && wanted(d) {
			taken = append(taken, d)
		}
	}
	g.taken = append(g.taken, taken...)
	return taken
}

// declaredAt returns the declared targets whose one path is a folder, or the file that marks the folder.
func (g *grouping) declaredAt(marker *file) []*DeclaredTarget {
	return g.takeDeclared(func(d *DeclaredTarget) bool {
		return d.Entry == "" && len(d.Paths) == 1 && (d.Paths[0] == path.Dir(marker.path) || d.Paths[0] == marker.path)
	})
}

// findDeclared makes a target of each remaining entry of the setting targets, from its files as they stand.
func findDeclared(g *grouping) {
	// Two declared targets may share a file.
	free := g.free(func(f *file) bool { return f.err != nil || f.Format != "" && f.Format != facts.FormatSettings })
	for _, d := range g.takeDeclared(func(*DeclaredTarget) bool { return true }) {
		t := &Target{Name: d.Name, Kind: WorkspaceTarget}
		t.files = slices.DeleteFunc(slices.Clone(free), func(f *file) bool { return !d.holds(f) })
		if slices.ContainsFunc(t.files, inFormats(facts.FormatKubernetes)) {
			t.Kind = ManifestsTarget
		} else if slices.ContainsFunc(t.files, inFormats(facts.FormatCasbin)) {
			t.Kind = CasbinTarget
		}
		t.render = func(r *targetReader) error {
			r.settings.DefaultNamespace = cmp.Or(d.Namespace, r.settings.DefaultNamespace)
			return checkDeclared(d, t)
		}
		g.add(t)
	}
}

func checkDeclared(d *DeclaredTarget, t *Target) error {
	switch {
	case d.Entry != "":
		return facts.Errorf(d.Source, "the target %s has an entry, and no OPA policy is read from its paths", d.Name)
	case checkNoValues(d) != nil:
		return checkNoValues(d)
	case len(t.files) == 0:
		return facts.Errorf(d.Source, "the target %s has no facts or policies in its paths; check them", d.Name)
	}
	return nil
}

// checkNoValues is for a declared target that is no chart.
func checkNoValues(d *DeclaredTarget) error {
	if d.Release == "" && len(d.Values) == 0 {
		return nil
	}
	return facts.Errorf(d.Source,
		"the target %s has values or a release, and its path is no chart; name the folder of Chart.yaml", d.Name)
}
