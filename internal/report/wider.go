package report

import (
	"slices"

	"github.com/proviso/proviso/internal/graph"
	"github.com/proviso/proviso/reasoner/facts"
)

// addWider notes for each permission the patterns that take it in, so that its page
// does not pass over those who have it as part of something wider.
func (m *model) addWider(state *facts.State) {
	written := writtenPatterns(state)
	var objects []string // those of the permissions that are patterns
	byObject := map[string][]int{}
	for id, p := range m.Permissions.keys {
		if isPattern(written.of(p.Action)) || isPattern(written.of(p.Object)) {
			if byObject[p.Object] = append(byObject[p.Object], id); len(byObject[p.Object]) == 1 {
				objects = append(objects, p.Object)
			}
		}
	}
	covers := func(wide, text string) bool {
		return slices.ContainsFunc(written.of(wide), func(p facts.Pattern) bool { return m.index.Covers(p, text) })
	}
	candidates := map[string][]int{} // by the object that they cover
	for id, p := range m.Permissions.keys {
		if _, known := candidates[p.Object]; !known {
			candidates[p.Object] = nil
			for _, object := range objects {
				if covers(object, p.Object) {
					candidates[p.Object] = append(candidates[p.Object], byObject[object]...)
				}
			}
		}
		for _, wide := range candidates[p.Object] {
			if wide != id && covers(m.Permissions.keys[wide].Action, p.Action) {
				m.Permissions.rows[id].Wider = append(m.Permissions.rows[id].Wider, wide)
			}
		}
	}
}

// patterns holds the ways in which each text is used. A listing gives only the text.
type patterns map[string][]facts.Pattern

func writtenPatterns(state *facts.State) patterns {
	written := patterns{}
	for f := range state.All() {
		if !graph.IsGrant(&f) {
			continue
		}
		for _, p := range []facts.Pattern{f.Permission().Action, f.Permission().Object} {
			if !slices.Contains(written[p.Text], p) {
				written[p.Text] = append(written[p.Text], p)
			}
		}
	}
	return written
}

// of reads a text that no fact has as a policy would.
func (w patterns) of(text string) []facts.Pattern {
	if known := w[text]; known != nil {
		return known
	}
	return []facts.Pattern{{Text: text}}
}

func isPattern(ways []facts.Pattern) bool {
	return slices.ContainsFunc(ways, func(p facts.Pattern) bool { return !p.Literal() })
}
