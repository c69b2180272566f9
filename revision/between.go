package revision

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Between returns the change that leads from one workspace to another, given their
// [reasoner.Compare]. An added policy is named by its file in the second workspace.
// It refuses a difference that no step can state, such as a setting or a helper package.
func Between(before, after *reasoner.Reasoner, diff reasoner.Diff) (Change, error) {
	change := factSteps(before.Facts(), after.Facts())
	added := map[string]reasoner.Policy{}
	for _, p := range after.Policies() {
		added["+ policy "+p.ID] = p
	}
	var unsaid []string
	for _, line := range diff.Change {
		id, retracted := strings.CutPrefix(line, "- policy ")
		switch p, isAdded := added[line]; {
		case retracted:
			change = append(change, Step{Policy: id})
		case isAdded && len(p.Files) == 1:
			change = append(change, Step{Add: true, Policy: p.Files[0]})
		case isAdded:
			unsaid = append(unsaid, line+", which is spread over several files")
		case strings.HasPrefix(line[2:], "helper ") || strings.HasPrefix(line[2:], "setting("):
			unsaid = append(unsaid, line)
		}
	}
	if len(unsaid) > 0 {
		return nil, fmt.Errorf("a change file holds facts and one-file policies only, "+
			"so make these edits on the old side first:\n  %s", strings.Join(unsaid, "\n  "))
	}
	return change, nil
}

// factSteps orders the steps so that each is valid, forwards and inverted: a subject is
// declared before the facts about it are added, and retracted after they are.
func factSteps(before, after *facts.State) Change {
	removed, added := facts.Difference(before, after)
	var change, declarations Change
	for _, f := range removed {
		if isDeclaration(f) {
			declarations = append(declarations, Step{Fact: f.Key()})
		} else {
			change = append(change, Step{Fact: f.Key()})
		}
	}
	change = append(change, declarations...)
	for _, f := range slices.Concat(leftBare(before, after, removed), added) {
		change = append(change, Step{Add: true, Fact: f.Key()})
	}
	return change
}

// leftBare returns the declarations of the subjects that lose all their facts and yet stay. If a table's only
// row about tom goes and the new side still has him, the change must add is_user(tom).
func leftBare(before, after *facts.State, removed []facts.Fact) []facts.Fact {
	declares := func(f *facts.Fact) bool { return isDeclaration(*f) }
	var bare []facts.Fact
	for _, f := range removed {
		left := after.About(f.Kind.About(), f.Subject)
		onlyDeclared := len(left) == 1 && declares(left[0])
		if onlyDeclared && !slices.ContainsFunc(before.About(f.Kind.About(), f.Subject), declares) {
			bare = append(bare, *left[0])
		}
	}
	return slices.Compact(bare)
}
