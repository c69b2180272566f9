package facts

import (
	"encoding/json"
	"strings"

	"github.com/proviso/proviso/internal/strictjson"
)

// Constraint is a separation of duty: nobody may have more than AtMost of the
// roles, or of the permissions.
type Constraint struct {
	ID                   string              `json:"-"`
	AtMost               int                 `json:"at_most"`
	ExclusivePermissions map[string][]string `json:"exclusive_permissions,omitempty"` // object: sorted actions
	ExclusiveRoles       []string            `json:"exclusive_roles,omitempty"`       // sorted
	// When is "active" for a limit on the roles used together, and empty for a limit on those held.
	When   string `json:"when,omitempty"`
	Source Source `json:"-"`
}

// Fact returns the constraint as a fact.
func (c Constraint) Fact() Fact {
	return Fact{Kind: Constrains, Subject: c.ID, Value: Encode(c), Source: c.Source}
}

// Expectation pins the decision on one request or, with Only, names all who may
// be permitted an action on an object. With Input, it pins the decision of an
// ordinary OPA policy on every input that has that part.
type Expectation struct {
	Action    string          `json:"action,omitempty"`
	Context   json.RawMessage `json:"context,omitempty"`  // an object, as [Encode] writes it
	Decision  string          `json:"decision,omitempty"` // "permit" or "deny"; empty with Only
	Entry     string          `json:"entry,omitempty"`    // empty for every entry
	Groups    []string        `json:"groups,omitempty"`
	Input     json.RawMessage `json:"input,omitempty"` // an object, as [Encode] writes it
	Namespace string          `json:"namespace,omitempty"`
	Object    string          `json:"object,omitempty"`
	Only      []string        `json:"only,omitzero"` // sorted; empty but not nil means nobody
	Reason    string          `json:"reason,omitempty"`
	Roles     []string        `json:"roles,omitempty"`
	User      string          `json:"user,omitempty"`
	Source    Source          `json:"-"`
}

// Fact returns the expectation as a fact.
func (e Expectation) Fact() Fact {
	return Fact{Kind: Expects, Value: Encode(e), Source: e.Source}
}

// Encode writes a value as [Fact.Value] holds it. It panics on a value that JSON
// cannot hold, such as NaN: readers refuse those first.
func Encode(value any) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(err)
	}
	return strings.TrimSuffix(out.String(), "\n")
}

// Constraints returns the state's constraints, ordered by id.
func (s *State) Constraints() []Constraint {
	var all []Constraint
	for _, id := range s.Names(Rules) {
		for _, f := range s.About(Rules, id) {
			c := Constraint{ID: id, Source: f.Source}
			if f.Kind == Constrains && json.Unmarshal([]byte(f.Value), &c) == nil {
				all = append(all, c)
			}
		}
	}
	return all
}

// Expectations returns the state's expectations about requests, in the order written.
func (s *State) Expectations() []Expectation {
	var all []Expectation
	for _, f := range s.About(Rules, "") {
		e := Expectation{Source: f.Source}
		if f.Kind == Expects && json.Unmarshal([]byte(f.Value), &e) == nil && e.Input == nil {
			all = append(all, e)
		}
	}
	return all
}

// InputExpectation returns the expectation that a fact states, if that is about the inputs of an OPA policy.
func InputExpectation(f Fact) (Expectation, bool) {
	if f.Kind != Expects {
		return Expectation{}, false
	}
	e := Expectation{Source: f.Source}
	err := json.Unmarshal([]byte(f.Value), &e)
	return e, err == nil && e.Input != nil
}

// checkRule refuses a rule that does not decode, which would otherwise guard nothing.
func checkRule(f *Fact) error {
	var target any = new(Expectation)
	if f.Kind == Constrains {
		target = new(Constraint)
	}
	if err := strictjson.Unmarshal(f.Value, target, strictjson.RefuseUnknownKeys); err != nil {
		return Errorf(f.Source, "cannot read %s: %v", f, err)
	}
	return nil
}
