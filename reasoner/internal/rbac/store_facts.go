package rbac

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// Section is a part of data.facts that holds a record for each name.
type Section struct {
	Of facts.Entity
	// Every record has these lists and maps, however empty, so that count() of one is never undefined.
	Lists, Maps []string
	// Optional are the fields that only some records have.
	Optional []string
}

// Sections describes data.facts, beside its lists "constraints" and "expect".
var Sections = map[string]Section{
	"users": {
		Of:       facts.Users,
		Lists:    []string{"roles"},
		Maps:     []string{"attributes", "forbidden", "permissions", "roles_in"},
		Optional: []string{"forbidden_in", "permissions_in"},
	},
	"groups": {
		Of:    facts.Groups,
		Lists: []string{"members", "roles"},
		Maps:  []string{"roles_in"},
	},
	"roles": {
		Of:       facts.Roles,
		Lists:    []string{"inherits"},
		Maps:     []string{"forbidden", "permissions"},
		Optional: []string{"forbidden_in", "inherits_in", "permissions_in", "ratings", "sensitivity"},
	},
	"objects": {
		Of:    facts.Objects,
		Lists: []string{"actions"},
		Maps:  []string{"attributes", "damage"},
	},
}

// ruleLists are the lists of data.facts, each with the kind of fact in it.
var ruleLists = map[string]facts.Kind{"constraints": facts.Constrains, "expect": facts.Expects}

func (s *Store) factsDocument() node {
	state := s.index.State
	document := map[string]node{}
	for key, kind := range ruleLists {
		document[key] = lazy(func() ast.Value { return rules(state, kind) })
	}
	for key, section := range Sections {
		document[key] = cached(
			func() []string { return s.names(section.Of) },
			func(name string) ast.Value { return s.record(section, name) },
		)
	}
	return fixed(document)
}

func (s *Store) names(of facts.Entity) []string {
	names := s.index.State.Names(of)
	if of == facts.Groups {
		names = slices.Clone(names)
		for group := range s.index.Members() {
			names = append(names, group)
		}
	}
	return names
}

// about returns the facts in a record. Those of a group include who is in it.
func (s *Store) about(of facts.Entity, name string) []*facts.Fact {
	own := s.index.State.About(of, name)
	if of == facts.Groups {
		return slices.Concat(own, s.index.Members()[name])
	}
	return own
}

func (s *Store) record(section Section, name string) ast.Value {
	own := s.about(section.Of, name)
	if len(own) == 0 {
		return nil
	}
	record := tree{}
	for _, key := range section.Lists {
		record[key] = []string{}
	}
	for _, key := range section.Maps {
		record[key] = ast.InternedEmptyObjectValue
	}
	for _, f := range own {
		path, element := locate(f, section.Of, name)
		switch {
		case path == nil:
		case f.Value == "": // It is an element of a list, even if its name is empty.
			record.add(element, path...)
		default:
			record.set(Decode(f.Value), path...)
		}
	}
	return record.value()
}

// locate returns where a fact stands in the named record: the path of a list and
// its element there, or the path of its value.
func locate(f *facts.Fact, of facts.Entity, name string) (path []string, element string) {
	scoped := func(field string, rest ...string) []string {
		if f.Namespace != "" {
			return append([]string{field + "_in", f.Namespace}, rest...)
		}
		return append([]string{field}, rest...)
	}
	switch f.Kind {
	case facts.Holds, facts.GroupHolds:
		return scoped("roles"), f.Name
	case facts.Inherits:
		return scoped("inherits"), f.Name
	case facts.Granted, facts.Possesses:
		return scoped("permissions", f.Object), f.Name
	case facts.Denied, facts.Forbidden:
		return scoped("forbidden", f.Object), f.Name
	case facts.Offers:
		return []string{"actions"}, f.Name
	case facts.UserAttribute, facts.ObjectAttribute:
		return []string{"attributes", f.Name}, ""
	case facts.Damage:
		return []string{"damage", f.Name}, ""
	case facts.Ratings:
		return []string{"ratings", f.Name}, ""
	case facts.Sensitivity:
		return []string{"sensitivity"}, ""
	case facts.Member:
		if of == facts.Groups {
			return []string{"members"}, f.Subject
		}
	case facts.GroupMember:
		if f.Name == name {
			return []string{"members"}, facts.GroupPrefix + f.Subject
		}
	}
	return nil, ""
}

// Field returns the value at a path inside a user's or object's record, or nil. It reads an
// attribute without building the record, since analysis reads one of every user.
func (s *Store) Field(of facts.Entity, name string, path []string) ast.Value {
	if len(path) < 2 || path[0] != "attributes" {
		section := "users"
		if of == facts.Objects {
			section = "objects"
		}
		return s.Lookup(append([]string{"facts", section, name}, path...))
	}
	if f := Attribute(s.index.State.About(of, name), path[1]); f != nil {
		return Descend(Decode(f.Value), path[2:])
	}
	return nil
}

// Attribute returns, of the facts about a user or object, the one that sets an attribute, or nil.
func Attribute(own []*facts.Fact, key string) *facts.Fact {
	for _, f := range own {
		if (f.Kind == facts.UserAttribute || f.Kind == facts.ObjectAttribute) && f.Name == key {
			return f
		}
	}
	return nil
}

func ruleFacts(state *facts.State, kind facts.Kind) []*facts.Fact {
	var list []*facts.Fact
	for _, id := range state.Names(facts.Rules) {
		for _, f := range state.About(facts.Rules, id) {
			if f.Kind == kind {
				list = append(list, f)
			}
		}
	}
	slices.SortStableFunc(list, func(a, b *facts.Fact) int {
		return strings.Compare(a.Subject+" "+a.Value, b.Subject+" "+b.Value)
	})
	return list
}

func rules(state *facts.State, kind facts.Kind) ast.Value {
	var terms []*ast.Term
	for _, f := range ruleFacts(state, kind) {
		value := Decode(f.Value)
		if object, ok := value.(ast.Object); ok && f.Subject != "" {
			object.Insert(ast.StringTerm("id"), ast.StringTerm(f.Subject))
		}
		terms = append(terms, ast.NewTerm(value))
	}
	return ast.NewArray(terms...)
}

// Decode returns the value of a fact.
func Decode(value string) ast.Value {
	switch {
	case value[0] == '"' && !strings.Contains(value, `\`):
		return ast.String(value[1 : len(value)-1])
	case value == "true" || value == "false":
		return ast.Boolean(value == "true")
	case value[0] == '-' || '0' <= value[0] && value[0] <= '9':
		return ast.Number(value)
	}
	decoded, err := ast.ValueFromReader(strings.NewReader(value))
	if err != nil {
		panic(err) // Readers write values with facts.Encode.
	}
	return decoded
}

func sortedArray(names []string) *ast.Array {
	slices.Sort(names)
	names = slices.Compact(names)
	terms := make([]*ast.Term, len(names))
	for i, name := range names {
		terms[i] = ast.StringTerm(name)
	}
	return ast.NewArray(terms...)
}
