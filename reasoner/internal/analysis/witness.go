package analysis

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Witness is a request, with each side's decision on it.
type Witness struct {
	Request   decide.Request
	Decisions []*decide.Decision
}

// FindWitness looks for a request on a line that the deciders confirm.
func (l *Line) FindWitness(confirm func([]*decide.Decision) bool) (*Witness, logic.Verdict) {
	if l.cutOff {
		return nil, logic.Undecided
	}
	sa := l.Access
	known := logic.Assignment{}
	columns := map[logic.Var]NameSet{rbac.ObjectVar: l.Object, rbac.ActionVar: l.Action, rbac.NamespaceVar: l.Namespace}
	for v, s := range columns {
		if s.Literal() {
			known[v] = ast.String(s.Name)
		}
	}
	f := logic.And(l.Exact, l.Condition, sa.bounds(l))
	// A pattern's own text, where it is a member, is the plainest witness: pods for the pattern pods.
	plain := logic.Assignment{}
	rest := f
	for v, s := range map[logic.Var]NameSet{rbac.ObjectVar: l.Object, rbac.ActionVar: l.Action} {
		if s.Language != nil && s.Language.Has(s.Language.Pattern) && !strings.Contains(s.Language.Pattern, "*") {
			plain[v] = ast.String(s.Language.Pattern)
			rest = rest.With(v, s.Language.Pattern)
		}
	}
	if len(plain) > 0 {
		if w, verdict := sa.Search(sa.Subject, rest, confirm, known, plain); w != nil {
			return w, verdict
		}
	}
	return sa.Search(sa.Subject, f, confirm, known)
}

// Search looks for a request of a subject that satisfies f, has the known values, and that the deciders confirm.
func (a *Analysis) Search(
	who *Subject,
	f *logic.Formula,
	confirm func([]*decide.Decision) bool,
	known ...logic.Assignment,
) (*Witness, logic.Verdict) {
	var found *Witness
	_, verdict := logic.Solve(a.Ctx, f, func(values logic.Assignment) bool {
		// Where the sides give a key different types, a request can follow only one.
		for first := range a.Sides {
			w := &Witness{Request: a.request(who, first, append(known, values))}
			for _, s := range a.Sides {
				decision := new(decide.Decision)
				s.Decide(a.Ctx, &w.Request, decide.Options{AllRoles: !who.asAsked}, decision)
				w.Decisions = append(w.Decisions, decision)
			}
			if confirm(w.Decisions) {
				found = w
				return true
			}
		}
		return false
	})
	return found, verdict
}

// request builds a whole request from values for some of its parts. One side has the first say on types.
func (a *Analysis) request(who *Subject, first int, assignments []logic.Assignment) decide.Request {
	value := func(v logic.Var) ast.Value {
		for _, values := range assignments {
			if values[v] != nil {
				return values[v]
			}
		}
		return nil
	}
	name := func(v logic.Var, otherwise string) string {
		if text, ok := value(v).(ast.String); ok {
			return string(text)
		}
		return otherwise
	}
	user := who.User
	if user == "" {
		user = a.UnusedName()
	}
	r := decide.Request{
		User:       name(rbac.UserVar, user),
		Groups:     who.Groups,
		Roles:      who.Roles,
		Action:     name(rbac.ActionVar, "other"),
		Object:     name(rbac.ObjectVar, "other"),
		Namespace:  name(rbac.NamespaceVar, ""),
		DelegateTo: name(rbac.RecipientVar, ""),
	}
	for _, s := range slices.Concat(a.Sides[first:], a.Sides[:first]) {
		for _, p := range s.Set.Governing(r.Action, r.Object) {
			for _, key := range p.Context {
				v := value(key.Var)
				takesDefault := v == nil && key.Default != nil && !a.mixedDefaults[key.Var.Name]
				if takesDefault || value(given(key.Var)) == ast.Boolean(false) {
					continue
				}
				if v == nil {
					v = s.engine.Sample(p, key.Var)
				}
				SetContext(&r, key, v)
			}
		}
	}
	return r
}

// SetContext gives a key a value, unless it has one. Dotted keys stay flat, as on the command line.
func SetContext(r *decide.Request, key policy.Key, value ast.Value) {
	if r.Context == nil {
		r.Context = map[string]any{}
	}
	if _, ok := r.Context[key.Name]; ok {
		return
	}
	switch v := value.(type) {
	case ast.String:
		r.Context[key.Name] = string(v)
	case ast.Number:
		r.Context[key.Name] = json.Number(v)
	case ast.Boolean:
		r.Context[key.Name] = bool(v)
	}
}

// WithActiveRoles returns a witness as a user can ask it: with active roles, where the settings demand them.
func (s *Side) WithActiveRoles(r decide.Request) *decide.Request {
	if s.Settings.RequireActiveRoles && len(r.Roles) == 0 {
		r.Roles = s.Index.Assigned(rbac.Session{User: r.User, Groups: r.Groups, Namespace: r.Namespace})
	}
	return &r
}

// ReasonIs returns a test that confirms a witness if the first side decides it for this reason.
func ReasonIs(reason decide.Reason) func([]*decide.Decision) bool {
	return func(decisions []*decide.Decision) bool { return decisions[0].Reason == reason }
}
