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

// witness is a request, with each side's ruling on it.
type witness struct {
	request decide.Request
	rulings []*decide.Decision
}

// find looks for a request on a line that the judges confirm.
func (sc *scene) find(l *line, confirm func([]*decide.Decision) bool) (*witness, logic.Verdict) {
	known := logic.Assignment{}
	for v, s := range map[logic.Var]span{rbac.ObjectVar: l.object, rbac.ActionVar: l.action, rbac.NamespaceVar: l.namespace} {
		if s.literal() {
			known[v] = ast.String(s.name)
		}
	}
	f := logic.And(l.exact, l.condition, sc.bounds(l))
	// A pattern's own text, where it is a member, is the plainest witness: pods for the pattern pods.
	plain := logic.Assignment{}
	rest := f
	for v, s := range map[logic.Var]span{rbac.ObjectVar: l.object, rbac.ActionVar: l.action} {
		if s.language != nil && s.language.Has(s.language.Pattern) && !strings.Contains(s.language.Pattern, "*") {
			plain[v] = ast.String(s.language.Pattern)
			rest = rest.With(v, s.language.Pattern)
		}
	}
	if len(plain) > 0 {
		if w, verdict := sc.search(sc.who, rest, confirm, known, plain); w != nil {
			return w, verdict
		}
	}
	return sc.search(sc.who, f, confirm, known)
}

// search looks for a request of a subject that satisfies f, has the known values, and that the judges confirm.
func (a *analysis) search(who *subject, f *logic.Formula, confirm func([]*decide.Decision) bool, known ...logic.Assignment) (*witness, logic.Verdict) {
	var found *witness
	_, verdict := logic.Solve(a.ctx, f, func(values logic.Assignment) bool {
		// Where the sides give a key different types, a request can follow only one.
		for first := range a.sides {
			w := &witness{request: a.request(who, first, append(known, values))}
			for _, s := range a.sides {
				ruling := new(decide.Decision)
				s.Decide(a.ctx, &w.request, decide.Options{AllRoles: true}, ruling)
				w.rulings = append(w.rulings, ruling)
			}
			if confirm(w.rulings) {
				found = w
				return true
			}
		}
		return false
	})
	return found, verdict
}

// request builds a whole request from values for some of its parts. One side has the first say on types.
func (a *analysis) request(who *subject, first int, assignments []logic.Assignment) decide.Request {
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
	user := who.user
	if user == "" {
		user = a.freshName()
	}
	r := decide.Request{
		User: name(rbac.UserVar, user), Groups: who.groups, Action: name(rbac.ActionVar, "other"), Object: name(rbac.ObjectVar, "other"),
		Namespace: name(rbac.NamespaceVar, ""), DelegateTo: name(rbac.RecipientVar, ""),
	}
	for _, s := range slices.Concat(a.sides[first:], a.sides[:first]) {
		for _, p := range s.Set.Governing(r.Action, r.Object) {
			for _, key := range p.Context {
				v := value(key.Var)
				if value(given(key.Var)) == ast.Boolean(false) || v == nil && key.Default != nil && !a.uneven[key.Var.Name] {
					continue
				}
				if v == nil {
					v = key.Var.Sample()
				}
				setContext(&r, key, v)
			}
		}
	}
	return r
}

// setContext gives a key a value, unless it has one. Dotted keys stay flat, as on the command line.
func setContext(r *decide.Request, key policy.Key, value ast.Value) {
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

// shown returns a witness as a user can ask it: with active roles, where the settings demand them.
func (s *side) shown(r decide.Request) *decide.Request {
	if s.Settings.RequireActiveRoles && len(r.Roles) == 0 {
		r.Roles = s.Index.Assigned(rbac.Session{User: r.User, Groups: r.Groups, Namespace: r.Namespace})
	}
	return &r
}

func reasonIs(reason decide.Reason) func([]*decide.Decision) bool {
	return func(rulings []*decide.Decision) bool { return rulings[0].Reason == reason }
}
