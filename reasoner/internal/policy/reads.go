package policy

import (
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Reads is all that a rule may look at, through any helper.
type Reads struct {
	Vars []logic.Var // the parts of the request
	// UserName is set if the rule uses the user's name for more than looking the user up.
	UserName  bool
	Permitted bool // it reads data.proviso.permitted
	Computed  bool // its value is not written out, so may turn out not to be boolean
	// Partial is set if it calls a built-in that may fail, and Ambiguous holds the
	// paths of the rules and functions that may fail by having two values.
	Partial   bool
	Ambiguous map[string]bool

	Beyond     Locality
	Attributes []Attribute
	Roles      []Mention // the roles that it names

	rules   map[*ast.Rule]bool
	results map[*ast.Rule][]value
}

// Attribute is a place where a rule reads an attribute and is undefined without it.
type Attribute struct {
	Of      facts.Entity
	Subject string // whose; empty unless the rule names one
	Own     bool   // it is the requester's
	Path    []string
	Negated bool // under a not, so that its absence helps the rule to hold
	Source  facts.Source
}

// Mention is a name and where it is written.
type Mention struct {
	Name   string
	Source facts.Source
}

// Fields are the parts of the input besides the context, by name.
var Fields = map[string]logic.Var{
	"user": rbac.UserVar, "action": rbac.ActionVar, "object": rbac.ObjectVar, "namespace": rbac.NamespaceVar, "delegate_to": rbac.RecipientVar,
}

// constantPath returns the leading names of a path after its root.
func constantPath(path ast.Ref) []string {
	var names []string
	for _, term := range path[1:] {
		name, ok := term.Value.(ast.String)
		if !ok {
			break
		}
		names = append(names, string(name))
	}
	return names
}

func (f *flow) note(v logic.Var) {
	if !f.reads.Has(v) {
		f.reads.Vars = append(f.reads.Vars, v)
	}
}

// readInput checks a path into the input. A whole part may be passed along, but only its declared keys used.
func (f *flow) readInput(path ast.Ref, at *ast.Location, used bool) {
	names := constantPath(path)
	computed := len(names) < len(path)-1
	if len(names) == 0 {
		if used || computed {
			f.fail(at, "cannot tell which parts of the input are read; name each, as in input.user")
		}
		return
	}
	if field, ok := Fields[names[0]]; ok {
		f.note(field)
		f.reads.UserName = f.reads.UserName || used && field == rbac.UserVar
		if len(path) > 2 {
			f.fail(at, "input.%s is a name and has no parts; attributes are in data.facts", names[0])
		}
		return
	}
	if names[0] != "context" {
		f.fail(at, "the input has no %q%s", names[0], hintOrList(names[0], append(slices.Sorted(maps.Keys(Fields)), "context")))
		return
	}
	f.readContext(names[1:], computed, at, used)
}

func (f *flow) readContext(names []string, computed bool, at *ast.Location, used bool) {
	p := f.rule.Policy
	var declared []string
	inside := len(names) == 0
	for _, key := range p.Context {
		declared = append(declared, key.Name)
		if slices.Equal(key.Path, names) && !computed {
			f.note(key.Var)
			return
		}
		inside = inside || len(names) < len(key.Path) && slices.Equal(key.Path[:len(names)], names)
	}
	name := strings.Join(names, ".")
	switch hint := wording.Hint(name, declared); {
	case inside && (used || computed):
		f.fail(at, "cannot tell which context keys policy %s reads; name each, as in input.context.amount", p.ID)
	case inside:
	case slices.Contains(declared, name):
		f.fail(at, "context key %q is one plain value; read it as input.context.%s and no further", name, name)
	case hint != "":
		f.fail(at, "policy %s reads the context key %q, which it does not declare%s", p.ID, name, hint)
	default:
		f.fail(at, "policy %s reads the context key %q, which it does not declare; add context: {%s: string} (or number, boolean) under custom in its METADATA", p.ID, name, name)
	}
}

// readFacts checks a path into data.facts against the shape of that document.
func (f *flow) readFacts(path ast.Ref, at *ast.Location, needed bool) {
	f.reads.Beyond.notePath(path)
	names := constantPath(path[1:])
	if len(names) == 0 || names[0] == "constraints" || names[0] == "expect" {
		return
	}
	section, ok := rbac.Sections[names[0]]
	if !ok {
		f.fail(at, "data.facts has no %q%s", names[0], hintOrList(names[0], append(slices.Sorted(maps.Keys(rbac.Sections)), "constraints", "expect")))
		return
	}
	if len(path) < 5 {
		return
	}
	inner := constantPath(path[3:])
	switch fields := slices.Concat(section.Lists, section.Maps, section.Optional); {
	case len(inner) == 0:
	case !slices.Contains(fields, inner[0]):
		f.fail(at, "a record in data.facts.%s has no %q%s", names[0], inner[0], hintOrList(inner[0], fields))
	case slices.Contains(section.Lists, inner[0]) && len(inner) > 1, (inner[0] == "permissions" || inner[0] == "forbidden" || inner[0] == "roles_in") && len(path) > 6 && len(constantPath(path[5:])) > 0:
		f.fail(at, "%s is a list, so looking a name up in it is never true; write NAME in ...", inner[0])
	case inner[0] == "attributes" && len(inner) > 1 && needed:
		subject, _ := path[3].Value.(ast.String)
		f.readAttribute(Attribute{Of: section.Of, Subject: string(subject), Own: path[3].Equal(requester) && section.Of == facts.Users, Path: inner[1:], Source: Place(at)})
	}
}

// refuseNumbers refuses a number from the context where a name is looked up. OPA
// finds the name "7" under 7 when the number is given, and not when it is missing.
func (f *flow) refuseNumbers(values []value, at *ast.Location) {
	for _, key := range f.rule.Policy.Context {
		if key.Var.Type == logic.Number && slices.ContainsFunc(values, func(v value) bool { return v.path.Equal(RefOf(key.Var)) }) {
			f.fail(at, "context key %q is a number, and names in the facts are strings; declare it as a string", key.Name)
		}
	}
}

func (f *flow) readAttribute(a Attribute) {
	a.Negated = f.negated
	f.reads.Attributes = append(f.reads.Attributes, a)
}

// readOther checks a path into data that leads to no rule of the workspace.
func (f *flow) readOther(path ast.Ref, at *ast.Location) {
	switch {
	case path.Equal(PermittedRef) && f.rule.Effect == Delegable:
		f.reads.Permitted = true
	case path.Equal(PermittedRef):
		f.fail(at, "only a delegable rule may read %s, as it is the outcome of permit and forbid", PermittedRef)
	case path.HasPrefix(provisoRoot):
		f.fail(at, "%s is not for policies; call a function of %s: %s", path, rbac.LibraryRoot, strings.Join(rbac.FunctionNames(), ", "))
	case len(constantPath(path)) == 0:
		f.fail(at, "cannot tell which part of data is read; name it, as in data.facts.users")
	default:
		f.fail(at, "%s is defined nowhere, so this is never true; facts are below data.facts", path.ConstantPrefix())
	}
}

// Has reports whether the rule reads a part of the request.
func (r *Reads) Has(v logic.Var) bool { return slices.Contains(r.Vars, v) }
