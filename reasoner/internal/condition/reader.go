package condition

import (
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// reader serves the facts and the role library to one evaluation, and notes what that asks about the user.
type reader struct {
	*Query
	// user is the name of who asks, and principal stands for their roles and grants.
	user, principal *logic.Term
	permitted       *bool

	fields     []field
	asked      []string // roles
	scoped     bool
	readsRoles bool
	// namesakes holds, for each call about the roles of another user, the condition that this is who asks after all.
	namesakes []*logic.Formula
}

// nameDepth is the position of the name in a path such as facts.users[NAME].
const nameDepth = 2

// data returns the document at a path below data.
func (r *reader) data(path []*logic.Term) *logic.Term {
	names := knownPrefix(path)
	if r.permitted != nil && slices.Equal(names, []string{"proviso", "permitted"}) {
		return logic.Bool(logic.Const(*r.permitted))
	}
	var document *logic.Term
	used := len(names)
	if used == nameDepth && len(path) > used && names[0] == "facts" && (names[1] == "users" || names[1] == "objects") {
		inside := knownPrefix(path[nameDepth+1:])
		document = r.record(names[1], path[nameDepth], inside)
		used += 1 + len(inside)
	} else {
		document = logic.Constant(r.evaluator.Store.Lookup(names))
	}
	return symbolic.Document(document)(path[used:])
}

// knownPrefix returns the keys that a path starts with, as the store spells them.
func knownPrefix(path []*logic.Term) []string {
	var names []string
	for _, key := range path {
		switch k := key.Value().(type) {
		case ast.String:
			names = append(names, string(k))
		case ast.Number:
			names = append(names, string(k))
		default:
			return names
		}
	}
	return names
}

// record returns the value at a path in the record of a user or an object whose name is not known.
func (r *reader) record(section string, name *logic.Term, path []string) *logic.Term {
	if section == "users" && name.ID() == r.user.ID() {
		return r.ownField(path)
	}
	build := func() *logic.Term { return r.column(section, name, path) }
	if !isPartOfRequest(name) {
		return build()
	}
	type key struct {
		path string
		name uint64
	}
	return once(&r.known, key{fmt.Sprintf("%s %q", section, path), name.ID()}, build)
}

// isPartOfRequest reports whether a term is a variable that stays the same from one evaluation to the next.
func isPartOfRequest(t *logic.Term) bool {
	v, ok := t.Var()
	return ok && v.Name != ""
}

func (r *reader) ownField(path []string) *logic.Term {
	v := logic.Var{Name: fmt.Sprintf("the user's %q", path), Type: logic.JSON}
	if !slices.ContainsFunc(r.fields, func(f field) bool { return f.variable == v }) {
		r.fields = append(r.fields, field{path: path, variable: v})
	}
	return logic.Variable(v)
}

// column looks a path up in every record, and returns one case for each value that it finds.
func (e *Engine) column(section string, name *logic.Term, path []string) *logic.Term {
	of := facts.Users
	if section == "objects" {
		of = facts.Objects
	}
	var table logic.Table
	for _, known := range e.index.State.Names(of) {
		value := e.evaluator.Store.Field(of, known, path)
		if value == nil {
			continue
		}
		table.Add(ast.String(known), logic.Constant(value))
		if number, ok := symbolic.NumberSpelled(known); ok {
			table.Add(number, logic.Constant(value))
		}
	}
	label := strings.Join(append([]string{"facts." + section + "[" + name.String() + "]"}, path...), ".")
	return logic.LookedUp(table.LookUp(name), name, label)
}

// callLibrary answers a call of the role library, by a call that waits for the principal.
// One that only reads an attribute is left to its Rego.
func (r *reader) callLibrary(operator ast.Ref, args []*logic.Term) *logic.Term {
	function := rbac.FunctionAt(operator)
	if function == nil || function.Reads == rbac.ReadsAttribute {
		return nil
	}
	r.readsRoles = r.readsRoles || function.Reads.Has(rbac.ReadsHeldRoles)
	own := function.Operands[0] == rbac.UserOperand && args[0].ID() == r.user.ID()
	switch {
	case own:
		args = args[1:]
	case function.Reads.Has(rbac.ReadsHeldRoles):
		r.scoped = r.scoped || len(r.index.Namespaces()) > 0
		if function.Operands[0] == rbac.UserOperand && !r.user.Known() {
			r.namesakes = append(r.namesakes, logic.Test(args[0], logic.Equal, r.user))
		}
	case function.Reads.Has(rbac.ReadsRoleGrants):
		r.scoped = r.scoped || r.index.RolesAreScoped()
	}
	if own && function == rbac.Holds {
		if role, ok := args[0].Value().(ast.String); ok && !slices.Contains(r.asked, string(role)) {
			r.asked = append(r.asked, string(role))
		}
	}
	return logic.Apply(waiting(function, own), append([]*logic.Term{r.principal}, args...)...)
}
