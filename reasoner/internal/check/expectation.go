package check

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// expectations checks the expect entries. One that says who must not have access
// is broken if any context would give it, and reads * in its action and object as a pattern.
func expectations(a *analysis.Analysis, w Workspace) checker {
	return checkExpectations(a, w.Index.State.Expectations())
}

func checkExpectations(a *analysis.Analysis, all []facts.Expectation) checker {
	var c checker
	if slices.ContainsFunc(all, func(e facts.Expectation) bool { return e.Only != nil }) {
		c.visit = func(cl *analysis.Class, sa *analysis.SubjectAccess) (found []violation) {
			for _, e := range all {
				if e.Only != nil {
					found = append(found, unexpectedOrUnknown(sa, e, cl.Labels)...)
				}
			}
			return found
		}
	}
	c.finish = func() (found []violation) {
		for _, e := range all {
			switch {
			case e.Only != nil:
			case e.Decision != "deny" || e.Reason != "" || e.Roles != nil:
				found = append(found, checkRequest(a, e)...)
			default:
				subject := &analysis.Subject{Label: e.User, User: e.User, Groups: e.Groups}
				broken := unexpectedOrUnknown(a.AccessOf(subject), e, []string{e.User})
				if broken == nil {
					broken = checkRequest(a, e) // A request that fails is not denied on purpose.
				}
				found = append(found, broken...)
			}
		}
		return found
	}
	return c
}

func requestOf(e facts.Expectation) decide.Request {
	r := decide.Request{
		User:      e.User,
		Action:    e.Action,
		Object:    e.Object,
		Namespace: e.Namespace,
		Groups:    e.Groups,
		Roles:     e.Roles,
	}
	decoder := json.NewDecoder(bytes.NewReader(e.Context))
	decoder.UseNumber()
	_ = decoder.Decode(&r.Context) // It is an object or absent.
	return r
}

// checkRequest checks an expectation about one request.
func checkRequest(a *analysis.Analysis, e facts.Expectation) []violation {
	s := a.Sides[0]
	request := requestOf(e)
	var r decide.Decision
	s.Decide(a.Ctx, &request, decide.Options{AllRoles: true}, &r)
	v := violation{cause: e.Fact().Value, source: e.Source, witness: s.WithActiveRoles(request)}
	if e.Decision == "deny" && r.Permitted() != logic.False {
		v.detail = "permitted" // That is new even where the reason was wrong before.
	}
	what := userPhrase(e.User) + " to " + wording.Permission(e.Action, e.Object) + wording.In(e.Namespace)
	outside := externalRoleThatMayGrant(s, request, r.Reason)
	switch permitted := r.Reason == decide.Granted; {
	case r.Reason == decide.Error && e.Reason != string(decide.Error):
		v.message = fmt.Sprintf("the request of %s fails: %v", what, r.Err)
	case outside != "":
		v.rule = Undecided
		v.message = fmt.Sprintf("cannot tell whether the workspace permits %s: %s", what, definedElsewhere(outside))
	case permitted && e.Decision == "deny":
		v.message = fmt.Sprintf("the workspace permits %s, which is expected to be denied", what)
	case !permitted && e.Decision == "permit":
		v.message = fmt.Sprintf(
			"the workspace does not permit %s (%s), which is expected to be permitted",
			what,
			r.Reason,
		)
	case e.Reason != "" && e.Reason != string(r.Reason):
		v.message = fmt.Sprintf(
			"the reason for the request of %s is %s, and is expected to be %s",
			what,
			r.Reason,
			e.Reason,
		)
	case r.Reason == decide.NeedsContext && e.Reason == "":
		v.message = fmt.Sprintf("the workspace permits %s if %s, which is expected to be denied", what, r.SpellCondition())
		v.extent = r.Condition
		v.witness = withPermittingContext(a, request, &r)
		if v.witness == nil {
			v.rule = Undecided
			v.message = fmt.Sprintf(
				"cannot tell whether %s, which would permit %s against an expectation",
				r.Condition,
				what,
			)
		}
	default:
		return nil
	}
	return []violation{v}
}

// withPermittingContext returns the request with context that gets it permitted, or nil.
func withPermittingContext(a *analysis.Analysis, request decide.Request, r *decide.Decision) *decide.Request {
	s := a.Sides[0]
	var whole decide.Request
	_, verdict := logic.Solve(a.Ctx, r.Condition, func(values logic.Assignment) bool {
		whole = request
		whole.Context = maps.Clone(request.Context)
		for _, p := range s.Set.Governing(r.Input.Action, r.Input.Object) {
			for _, key := range p.Context {
				if value := values[key.Var]; value != nil {
					analysis.SetContext(&whole, key, value)
				} else if r.Input.Context[key.Var] == nil && key.Default == nil {
					analysis.SetContext(&whole, key, key.Var.Sample())
				}
			}
		}
		var then decide.Decision
		s.Decide(a.Ctx, &whole, decide.Options{AllRoles: true}, &then)
		return then.Reason == decide.Granted
	})
	if verdict != logic.Witnessed {
		return nil
	}
	return s.WithActiveRoles(whole)
}

// unlisted returns those of a class's users whom an expectation does not allow the access.
func unlisted(sa *analysis.SubjectAccess, e facts.Expectation, users []string) []string {
	groups := sa.Sides[0].Index.Groups(sa.Subject.Session(""))
	listed := func(group string) bool { return slices.Contains(e.Only, facts.GroupPrefix+group) }
	if slices.ContainsFunc(groups, listed) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(users), func(user string) bool { return slices.Contains(e.Only, user) })
}

// unexpectedAccess finds the access that users have although an expectation does not list them.
func unexpectedAccess(sa *analysis.SubjectAccess, e facts.Expectation, users []string) (found []violation) {
	s := sa.Sides[0]
	known := s.ContextOf(requestOf(e).Context)
	asked := s.PermissionTest(e.Action, e.Object)
	if e.Namespace != "" || e.Only == nil {
		asked = logic.And(asked, logic.In(rbac.NamespaceVar, e.Namespace))
	}
	byName := func(a, b logic.Var) int { return strings.Compare(a.Name, b.Name) }
	for _, v := range slices.SortedFunc(maps.Keys(known), byName) {
		asked = logic.And(asked, logic.Compare(v, logic.Equal, known[v]))
	}
	permitted := func(views []*analysis.View) *logic.Formula { return logic.And(asked, views[0].Granted) }
	for _, l := range sa.Lines(analysis.LineQuery{Want: permitted}) {
		v := violation{cause: e.Fact().Value, users: users, source: e.Source, extent: l.Requests()}
		expected := "which is expected to be denied"
		if len(e.Only) > 0 {
			expected = "which only " + wording.All(e.Only) + " should"
		}
		switch witness, verdict := sa.FindWitness(l, analysis.ReasonIs(decide.Granted)); verdict {
		case logic.Never:
			continue
		case logic.Witnessed:
			v.describe = func(who string) string {
				return fmt.Sprintf("%s may %s, %s", who, l.Phrase(), expected)
			}
			v.witness = s.WithActiveRoles(witness.Request)
		case logic.Undecided:
			v.rule = Undecided
			v.describe = func(who string) string {
				return fmt.Sprintf("cannot tell whether %s may %s, %s", who, l.Phrase(), expected)
			}
		}
		found = append(found, v)
	}
	return found
}
