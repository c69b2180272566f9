package html

import (
	"github.com/proviso/proviso/cmd/internal/output/graph"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// pattern returns the position of a permission that stands for many, and none for any other.
func (m *model) pattern(p facts.Permission) int {
	if p.Action.Literal() && p.Object.Literal() {
		return none
	}
	return m.Patterns.id(p, func() int { return m.permission(p.Action.Text, p.Object.Text) })
}

// patternOf reads a line as the facts behind it do. A listing gives only the text, and "*"
// is any object in a policy but only the URLs in a Kubernetes rule.
func patternOf(line reasoner.Permission, grantors []graph.Grantor) facts.Permission {
	p := facts.Permission{Action: facts.Pattern{Text: line.Action}, Object: facts.Pattern{Text: line.Object}}
	for _, grantor := range grantors {
		if grantor.Fact != nil && grantor.Fact.Name == line.Action {
			p.Action = grantor.Fact.Permission().Action
		}
		if grantor.Fact != nil && grantor.Fact.Object == line.Object {
			p.Object = grantor.Fact.Permission().Object
		}
	}
	return p
}

// addCoveringPatterns notes for each permission the patterns that take it in, so that its page
// does not pass over those who have it as part of something wider.
func (m *model) addCoveringPatterns() {
	candidates := map[string][]int{} // by an object that they cover
	for id, p := range m.Permissions.keys {
		if _, known := candidates[p.Object]; !known {
			candidates[p.Object] = m.patternsOver(p.Object)
		}
		for _, wide := range candidates[p.Object] {
			if m.Patterns.rows[wide] != id && m.index.Covers(m.Patterns.keys[wide].Action, p.Action) {
				m.Permissions.rows[id].CoveredBy = append(m.Permissions.rows[id].CoveredBy, wide)
			}
		}
	}
}

func (m *model) patternsOver(object string) []int {
	var found []int
	covers := map[facts.Pattern]bool{} // many patterns differ only in their action
	for id, p := range m.Patterns.keys {
		if _, known := covers[p.Object]; !known {
			covers[p.Object] = m.index.Covers(p.Object, object)
		}
		if covers[p.Object] {
			found = append(found, id)
		}
	}
	return found
}
