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

// This file records and checks the paths into the input and the data that a rule reads.

func (f *flow) note(v logic.Var) {
	if !f.reads.Has(v) {
		f.reads.Vars = append(f.reads.Vars, v)
	}
}

// readInput checks a path into the input. A rule may pass input or input.context to a function, which
// is not using it. It may use only fields and declared keys, so that what it reads is known.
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
		known := append(slices.Sorted(maps.Keys(Fields)), "context")
		f.fail(at, "the input has no %q%s", names[0], hintOrList(names[0], known))
		return
	}
	f.readContext(names[1:], computed, at, used)
}

// readContext checks the names that follow input.context in a path. The path is computed if a part
// after them is not a constant.
func (f *flow) readContext(names []string, computed bool, at *ast.Location, used bool) {
	p := f.rule.Policy
	var declared []string
	aboveKey := len(names) == 0 // the path stops short of a declared key
	for _, key := range p.Context {
		declared = append(declared, key.Name)
		if slices.Equal(key.Path, names) && !computed {
			f.note(key.Var)
			return
		}
		aboveKey = aboveKey || len(names) < len(key.Path) && slices.Equal(key.Path[:len(names)], names)
	}
	name := strings.Join(names, ".")
	hint := wording.Hint(name, declared)
	switch {
	case aboveKey && (used || computed):
		f.fail(at, "cannot tell which context keys policy %s reads; name each, as in input.context.amount", p.ID)
	case aboveKey:
	case slices.Contains(declared, name):
		f.fail(at, "context key %q is one plain value; read it as input.context.%s and no further", name, name)
	case hint != "":
		f.fail(at, "policy %s reads the context key %q, which it does not declare%s", p.ID, name, hint)
	default:
		f.fail(at, "policy %s reads the context key %q, which it does not declare; "+
			"add context: {%s: string} (or number, boolean) under custom in its METADATA", p.ID, name, name)
	}
}

// factLists are the parts of data.facts that are lists, not records by name.
var factLists = []string{"constraints", "expect"}

// mapsOfLists are the fields of a record that hold a list under each key.
var mapsOfLists = []string{"permissions", "forbidden", "roles_in"}

// The positions in a path such as data.facts.users.ann.permissions.doc[0].
const (
	subjectPosition = 3 // ann
	fieldPosition   = 4 // permissions
)

// readFacts checks a path into data.facts against the shape of that document.
// The path is needed if the rule is undefined without a value there.
func (f *flow) readFacts(path ast.Ref, at *ast.Location, needed bool) {
	f.reads.Locality.notePath(path)
	names := constantPath(path[1:])
	if len(names) == 0 || slices.Contains(factLists, names[0]) {
		return
	}
	section, ok := rbac.Sections[names[0]]
	if !ok {
		known := append(slices.Sorted(maps.Keys(rbac.Sections)), factLists...)
		f.fail(at, "data.facts has no %q%s", names[0], hintOrList(names[0], known))
		return
	}
	if len(path) <= fieldPosition {
		return
	}
	inRecord := constantPath(path[subjectPosition:])
	if len(inRecord) == 0 {
		return
	}
	field := inRecord[0]
	fields := slices.Concat(section.Lists, section.Maps, section.Optional)
	nameInList := slices.Contains(section.Lists, field) && len(inRecord) > 1
	nameInInnerList := slices.Contains(mapsOfLists, field) && len(path) > fieldPosition+2 &&
		len(constantPath(path[fieldPosition+1:])) > 0
	switch {
	case !slices.Contains(fields, field):
		f.fail(at, "a record in data.facts.%s has no %q%s", names[0], field, hintOrList(field, fields))
	case nameInList || nameInInnerList:
		f.fail(at, "%s is a list, so looking a name up in it is never true; write NAME in ...", field)
	case field == "attributes" && len(inRecord) > 1 && needed:
		subject, _ := path[subjectPosition].Value.(ast.String)
		f.readAttribute(Attribute{
			Of:      section.Of,
			Subject: string(subject),
			Own:     section.Of == facts.Users && path[subjectPosition].Equal(requester),
			Path:    inRecord[1:],
			Source:  Place(at),
		})
	}
}

// refuseNumbers refuses a number from the context where a name is looked up. OPA
// finds the name "7" under 7 when the number is given, and not when it is missing.
func (f *flow) refuseNumbers(values []value, at *ast.Location) {
	for _, key := range f.rule.Policy.Context {
		isKey := func(v value) bool { return v.path.Equal(RefOf(key.Var)) }
		if key.Var.Type == logic.Number && slices.ContainsFunc(values, isKey) {
			const message = "context key %q is a number, and names in the facts are strings; declare it as a string"
			f.fail(at, message, key.Name)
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
		functions := strings.Join(rbac.FunctionNames(), ", ")
		f.fail(at, "%s is not for policies; call a function of %s: %s", path, rbac.LibraryRoot, functions)
	case len(constantPath(path)) == 0:
		f.fail(at, "cannot tell which part of data is read; name it, as in data.facts.users")
	default:
		f.fail(at, "%s is defined nowhere, so this is never true; facts are below data.facts", path.ConstantPrefix())
	}
}
