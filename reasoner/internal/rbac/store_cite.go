package rbac

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// Cite returns the facts that make up the value at a path below data.facts.
func (s *Store) Cite(path []string) []*facts.Fact {
	var cited []*facts.Fact
	if len(path) == 0 {
		for _, key := range []string{"users", "groups", "roles", "objects", "constraints", "expect"} {
			cited = append(cited, s.Cite([]string{key})...)
		}
		return cited
	}
	section, isSection := Sections[path[0]]
	if !isSection {
		return ruleFacts(s.index.State, ruleLists[path[0]])
	}
	if len(path) > 1 {
		return s.citeInRecord(section.Of, path)
	}
	for _, name := range sortedSet(slices.Clone(s.names(section.Of))) {
		cited = append(cited, s.Cite([]string{path[0], name})...)
	}
	return cited
}

// citeInRecord is Cite for a path that has a section, a name and perhaps more.
func (s *Store) citeInRecord(of facts.Entity, path []string) []*facts.Fact {
	name := path[1]
	wanted := path[2:]
	var cited []*facts.Fact
	for _, f := range s.about(of, name) {
		at, element := locate(f, of, name)
		shared := min(len(at), len(wanted))
		if at == nil && len(wanted) > 0 || !slices.Equal(at[:shared], wanted[:shared]) {
			continue
		}
		// A path that goes on into a list cites only the fact at that position.
		intoList := element != "" && len(wanted) > len(at)
		if !intoList || s.Lookup(append([]string{"facts"}, path...)) == ast.String(element) {
			cited = append(cited, f)
		}
	}
	return cited
}
