package facts

import (
	"encoding/json"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

// GroupPrefix marks a group where a user could stand: member(group:it, staff).
const GroupPrefix = wording.GroupPrefix

// spelling is how one kind of fact is written.
type spelling struct {
	predicate string
	// names labels the arguments that fill Subject, Name and Object, in that order.
	names     []string
	namespace bool   // a namespace may follow the names
	value     string // the label of the JSON value that ends the arguments, if any
}

var spellings = map[Kind]spelling{
	IsUser:          {predicate: "is_user", names: []string{"USER"}},
	Holds:           {predicate: "holds", names: []string{"USER", "ROLE"}, namespace: true},
	Member:          {predicate: "member", names: []string{"USER", "GROUP"}},
	Granted:         {predicate: "granted", names: []string{"USER", "ACTION", "OBJECT"}, namespace: true},
	Denied:          {predicate: "denied", names: []string{"USER", "ACTION", "OBJECT"}, namespace: true},
	UserAttribute:   {predicate: "has", names: []string{"USER", "ATTRIBUTE"}, value: "VALUE"},
	IsGroup:         {predicate: "is_group", names: []string{"GROUP"}},
	GroupHolds:      {predicate: "holds", names: []string{"GROUP", "ROLE"}, namespace: true},
	GroupMember:     {predicate: "member", names: []string{"GROUP", "GROUP"}},
	Includes:        {predicate: "includes", names: []string{"GROUP", "USERS"}},
	IsRole:          {predicate: "is_role", names: []string{"ROLE"}},
	IsExternal:      {predicate: "is_external", names: []string{"ROLE"}},
	Inherits:        {predicate: "inherits", names: []string{"SENIOR", "JUNIOR"}, namespace: true},
	Possesses:       {predicate: "possesses", names: []string{"ROLE", "ACTION", "OBJECT"}, namespace: true},
	Forbidden:       {predicate: "forbidden", names: []string{"ROLE", "ACTION", "OBJECT"}, namespace: true},
	Sensitivity:     {predicate: "sensitivity", names: []string{"ROLE"}, value: "LEVEL"},
	Ratings:         {predicate: "ratings", names: []string{"ROLE", "FACTOR"}, value: "[COUNTS]"},
	IsObject:        {predicate: "is_object", names: []string{"OBJECT"}},
	Offers:          {predicate: "offers", names: []string{"OBJECT", "ACTION"}},
	ObjectAttribute: {predicate: "object_has", names: []string{"OBJECT", "ATTRIBUTE"}, value: "VALUE"},
	Damage:          {predicate: "damage", names: []string{"OBJECT", "ACTION"}, value: "WEIGHT"},
	Constrains:      {predicate: "constraint", names: []string{"ID"}, value: "{RULE}"},
	Expects:         {predicate: "expect", value: "{EXPECTATION}"},
}

// inDepartment is the framework paper's own spelling of one attribute.
var inDepartment = spelling{predicate: "is_in", names: []string{"USER", "DEPARTMENT"}}

const department = "department"

var syntaxNames = []string{
	Glob: "glob", Exact: "exact",
	KubernetesResource: "kubernetes", KubernetesURL: "kubernetes-url", KubernetesUser: "kubernetes-user",
	KeyMatch: "keyMatch", KeyMatch2: "keyMatch2", KeyMatch5: "keyMatch5", GlobMatch: "globMatch",
	RegexMatch: "regexMatch",
}

// nameFields returns the fields that the kind's names fill, in order.
func (f *Fact) nameFields() [3]*string {
	if f.Kind == Includes {
		return [3]*string{&f.Subject, &f.Object}
	}
	return [3]*string{&f.Subject, &f.Name, &f.Object}
}

// String spells the fact as proofs, diffs and changes do: holds(lisa, admin).
// A pattern that is not native is followed by the way it matches:
// possesses(view, get, pods) by kubernetes. [Parse] reads the result back.
func (f Fact) String() string {
	if f.Kind == UserAttribute && f.Name == department {
		var name string
		if json.Unmarshal([]byte(f.Value), &name) == nil && name != "" {
			return inDepartment.predicate + "(" + Quote(f.Subject) + ", " + Quote(name) + ")"
		}
	}
	s := spellings[f.Kind]
	fields := f.nameFields()
	args := make([]string, 0, 4)
	for i := range s.names {
		args = append(args, Quote(*fields[i]))
	}
	if f.Kind == GroupHolds || f.Kind == GroupMember {
		args[0] = GroupPrefix + args[0]
	}
	if f.Namespace != "" {
		args = append(args, Quote(f.Namespace))
	}
	if f.Value != "" {
		args = append(args, wording.EscapeJSON(f.Value))
	}
	return s.predicate + "(" + strings.Join(args, ", ") + ")" + f.suffix()
}

func (f Fact) suffix() string {
	var parts []string
	if syntax := plainest(f.Object, f.ObjectSyntax); syntax != Glob {
		parts = append(parts, " by "+syntaxNames[syntax])
	}
	if syntax := plainest(f.Name, f.ActionSyntax); syntax != Glob {
		parts = append(parts, " action by "+syntaxNames[syntax])
	}
	return strings.Join(parts, ",")
}

// plainest returns Glob for exact text without a star, as the two mean the same.
func plainest(text string, syntax Syntax) Syntax {
	if syntax == Exact && !strings.Contains(text, "*") {
		return Glob
	}
	return syntax
}

// Quote spells a name as it stands in a fact: bare where that is unambiguous,
// else in quotes, with control and invisible characters escaped.
func Quote(name string) string {
	return wording.Quote(name)
}
