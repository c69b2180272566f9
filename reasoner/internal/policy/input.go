package policy

import (
	"maps"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Input is a request, or as much of one as is known. An empty name is not known.
type Input struct {
	User, Action, Object, Namespace, Recipient string
	Groups, Active                             []string
	// Context holds, by the variable of each declared key, the values that were given.
	Context logic.Assignment
}

// With returns the input with one more part known.
func (in Input) With(v logic.Var, value ast.Value) Input {
	if field := in.field(v); field != nil {
		*field = string(value.(ast.String))
		return in
	}
	context := logic.Assignment{v: value}
	maps.Copy(context, in.Context)
	in.Context = context
	return in
}

func (in *Input) field(v logic.Var) *string {
	switch v {
	case rbac.UserVar:
		return &in.User
	case rbac.ActionVar:
		return &in.Action
	case rbac.ObjectVar:
		return &in.Object
	case rbac.NamespaceVar:
		return &in.Namespace
	case rbac.RecipientVar:
		return &in.Recipient
	}
	return nil
}

// Session returns the session in which a rule of some effect looks a user up. Only the requester has
// the request's groups and active roles. A forbid ignores active roles, so that leaving a role
// inactive cannot get past it.
func (in *Input) Session(effect Effect, user string) rbac.Session {
	session := rbac.Session{User: user, Namespace: in.Namespace}
	if user == in.User {
		session.Groups = in.Groups
		if effect != Forbid {
			session.Active = in.Active
		}
	}
	return session
}

// Missing returns the context variables that a rule reads and that are neither given nor have a default.
func (in Input) Missing(r *Rule) []logic.Var {
	var missing []logic.Var
	for _, key := range r.Policy.Context {
		if in.Context[key.Var] == nil && key.Default == nil && r.Reads.Has(key.Var) {
			missing = append(missing, key.Var)
		}
	}
	return missing
}

var (
	userKey      = ast.StringTerm("user")
	actionKey    = ast.StringTerm("action")
	objectKey    = ast.StringTerm("object")
	namespaceKey = ast.StringTerm("namespace")
	contextKey   = ast.StringTerm("context")
)

// Term returns the document that a rule sees as input: only the context that its
// policy declares, with that policy's defaults, and for a forbid no active roles.
func (in Input) Term(r *Rule) *ast.Term {
	items := make([][2]*ast.Term, 0, 8)
	items = append(items,
		ast.Item(userKey, ast.StringTerm(in.User)),
		ast.Item(actionKey, ast.StringTerm(in.Action)),
		ast.Item(objectKey, ast.StringTerm(in.Object)),
		ast.Item(namespaceKey, ast.InternedTerm(in.Namespace)),
	)
	if in.Recipient != "" {
		items = append(items, ast.Item(ast.StringTerm("delegate_to"), ast.StringTerm(in.Recipient)))
	}
	if len(in.Groups) > 0 {
		items = append(items, ast.Item(ast.StringTerm("groups"), names(in.Groups)))
	}
	if len(in.Active) > 0 && r.Effect != Forbid {
		items = append(items, ast.Item(ast.StringTerm("roles"), names(in.Active)))
	}
	return ast.ObjectTerm(append(items, ast.Item(contextKey, in.context(r.Policy)))...)
}

func (in Input) context(p *Policy) *ast.Term {
	if len(p.Context) == 0 {
		return ast.InternedEmptyObject
	}
	root := ast.ObjectTerm()
	for _, key := range p.Context {
		parent := root.Value.(ast.Object)
		for _, part := range key.Path[:len(key.Path)-1] {
			if parent.Get(ast.StringTerm(part)) == nil {
				parent.Insert(ast.StringTerm(part), ast.ObjectTerm())
			}
			parent = parent.Get(ast.StringTerm(part)).Value.(ast.Object)
		}
		value := in.Context[key.Var]
		if value == nil {
			value = key.Default
		}
		if value != nil {
			parent.Insert(ast.StringTerm(key.Path[len(key.Path)-1]), ast.NewTerm(value))
		}
	}
	return root
}

func names(list []string) *ast.Term {
	terms := make([]*ast.Term, len(list))
	for i, name := range list {
		terms[i] = ast.StringTerm(name)
	}
	return ast.ArrayTerm(terms...)
}
