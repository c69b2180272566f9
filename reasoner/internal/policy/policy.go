// Package policy turns Rego packages into policies: it reads their METADATA,
// compiles them beside the role library, refuses those in which a denial could
// vanish, and evaluates their rules with OPA.
package policy

import (
	"cmp"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Builtin is the id of the policy that permits what roles possess.
const Builtin = "rbac"

// Effect is one of the three rules that a policy may define.
type Effect uint8

// The effects.
const (
	Permit Effect = iota
	Forbid
	Delegable
)

var effectNames = []string{"permit", "forbid", "delegable"}

func (e Effect) String() string { return effectNames[e] }

// Policy is one Rego package below data.policies.
type Policy struct {
	ID, Title        string
	Source           facts.Source // of the package line that carries the METADATA
	Files            []string
	Path             ast.Ref
	Governs          []facts.Permission // none means everything
	Exclusive        bool
	Context          []Key // sorted by name
	OnPermit, OnDeny []string
	Rules            [3]*Rule // by effect; nil where the policy has none
	// Scope is the condition on action and object that Governs stands for.
	Scope *logic.Formula
	// Code is the rules that its permit, forbid and delegable use, without comments or layout.
	Code string
	// Text changes whenever the policy's own rules or METADATA do.
	Text string
}

// Key is a declared context key.
type Key struct {
	Name    string
	Path    []string // Name, split at its dots
	Type    string   // string, number or boolean
	Default ast.Value
	Var     logic.Var
}

// Accepts reports whether a value has the key's type.
func (k Key) Accepts(value ast.Value) bool { return ast.ValueName(value) == k.Type }

// Rule is a policy's permit, forbid or delegable, with all its bodies.
type Rule struct {
	Policy *Policy
	Effect Effect
	Ref    ast.Ref
	Source facts.Source // of the first body
	Reads  *Reads
	Query  ast.Body // asks for the rule's value
}

// Name returns "P2 forbid", for messages.
func (r *Rule) Name() string { return r.Policy.ID + " " + r.Effect.String() }

func byID(a, b *Policy) int { return cmp.Compare(a.ID, b.ID) }
