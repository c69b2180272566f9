package edit

import (
	"cmp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

// The depths of a path such as users, lisa, roles.
const (
	sectionDepth = iota + 1
	subjectDepth
	fieldDepth
)

// address says where a fact stands in a document.
type address struct {
	keys   []string
	value  *node
	listed bool // the value is an item of the list at keys
}

var (
	sections = map[facts.Entity]string{
		facts.Users:   "users",
		facts.Groups:  "groups",
		facts.Roles:   "roles",
		facts.Objects: "objects",
	}

	fields = map[facts.Kind]string{
		facts.Holds:           "roles",
		facts.GroupHolds:      "roles",
		facts.Inherits:        "inherits",
		facts.Offers:          "actions",
		facts.Granted:         "permissions",
		facts.Possesses:       "permissions",
		facts.Denied:          "forbidden",
		facts.Forbidden:       "forbidden",
		facts.UserAttribute:   "attributes",
		facts.ObjectAttribute: "attributes",
		facts.Sensitivity:     "sensitivity",
		facts.Ratings:         "ratings",
		facts.Damage:          "damage",
	}
)

// native reports whether Proviso's own formats can state the fact.
func native(f facts.Fact) bool {
	if f.Kind == facts.Includes || f.Kind == facts.IsExternal {
		return false
	}
	return f.ActionSyntax == facts.Glob && f.ObjectSyntax == facts.Glob
}

func isDeclaration(f facts.Fact) bool {
	of := f.Kind.About()
	return of != facts.Rules && f.Kind == facts.Declaration(of, "").Kind
}

// addressOf returns where a fact is written. The fact must be native.
func addressOf(f facts.Fact) address {
	keys := []string{sections[f.Kind.About()], f.Subject}
	switch {
	case isDeclaration(f):
		return address{keys: keys, value: &node{kind: mapping}}
	case f.Kind == facts.Member:
		return address{[]string{"groups", f.Name, "members"}, newScalar(f.Subject), true}
	case f.Kind == facts.GroupMember:
		return address{[]string{"groups", f.Name, "members"}, newScalar(facts.GroupPrefix + f.Subject), true}
	case f.Kind == facts.Constrains:
		return address{[]string{"constraints"}, ruleNode(f), true}
	case f.Kind == facts.Expects:
		return address{[]string{"expect"}, ruleNode(f), true}
	case f.Namespace != "":
		keys = append(keys, fields[f.Kind]+"_in", f.Namespace)
	default:
		keys = append(keys, fields[f.Kind])
	}
	switch {
	case f.Kind == facts.Sensitivity:
		return address{keys: keys, value: valueNode(f.Value)}
	case f.Value != "":
		return address{keys: append(keys, f.Name), value: valueNode(f.Value)}
	case f.Object != "":
		keys = append(keys, f.Object)
	}
	return address{keys, newScalar(f.Name), true}
}

// valueNode parses the value of a fact. That is canonical JSON, so parsing cannot fail.
func valueNode(value string) *node {
	roots, _ := parseJSON(&page{text: value})
	return roots[0]
}

// ruleOrder is the order in which the manual writes the keys of a rule.
var ruleOrder = []string{
	"id", "exclusive_roles", "exclusive_permissions", "at_most", "when",
	"user", "groups", "roles", "action", "object", "namespace", "context", "decision", "reason", "only",
}

func ruleNode(f facts.Fact) *node {
	n := valueNode(f.Value)
	if f.Kind == facts.Constrains {
		n.append(&entry{key: newScalar("id"), value: newScalar(f.Subject)})
	}
	slices.SortFunc(n.entries, func(a, b *entry) int {
		return cmp.Compare(slices.Index(ruleOrder, a.name()), slices.Index(ruleOrder, b.name()))
	})
	return n
}

// statedBy returns the items of a list that state the fact.
func statedBy(n *node, f facts.Fact, name string) []*entry {
	if f.Kind.About() != facts.Rules && f.Kind != facts.GroupMember {
		return n.named(name)
	}
	return slices.DeleteFunc(slices.Clone(n.entries), func(e *entry) bool { return !states(e.value, f, name) })
}

// states reports whether an item is the fact, given the name that it would have.
func states(item *node, f facts.Fact, name string) bool {
	switch f.Kind {
	case facts.Constrains:
		id := item.named("id")
		return len(id) > 0 && id[0].value.text == f.Subject
	case facts.Expects:
		// Only the reader knows when two spellings are one expectation.
		spelled := (&writer{syntax: yamlSyntax}).inline(item)
		read, err := document.YAML("", "expect: ["+spelled+"]", document.Limits{})
		return err == nil && len(read) == 1 && read[0].Key() == f.Key()
	}
	return memberName(item.text) == name
}
