package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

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

	Locality   Locality
	Attributes []Attribute
	Roles      []Mention // the roles that it names

	rules   map[*ast.Rule]bool    // the definitions that it may evaluate
	results map[*ast.Rule][]value // what the value of each may be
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
	"user":        rbac.UserVar,
	"action":      rbac.ActionVar,
	"object":      rbac.ObjectVar,
	"namespace":   rbac.NamespaceVar,
	"delegate_to": rbac.RecipientVar,
}

// Has reports whether the rule reads a part of the request.
func (r *Reads) Has(v logic.Var) bool { return slices.Contains(r.Vars, v) }
