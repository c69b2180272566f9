package check

import (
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

func listsOneOf(e facts.Expectation, groups []string) bool {
	listed := func(group string) bool { return slices.Contains(e.Only, facts.GroupPrefix+group) }
	return slices.ContainsFunc(groups, listed)
}

// requestsOf returns the requests that an expectation speaks of.
func requestsOf(a *analysis.Analysis, e facts.Expectation) *logic.Formula {
	s := a.Sides[0]
	known := s.ContextOf(requestOf(e).Context)
	asked := s.PermissionTest(e.Action, e.Object)
	if isOneRequest(e) {
		asked = logic.And(logic.In(rbac.ActionVar, e.Action), logic.In(rbac.ObjectVar, e.Object))
		for _, p := range s.Set.Governing(e.Action, e.Object) {
			for _, key := range p.Context {
				if key.Default != nil && known[key.Var] == nil {
					asked = logic.And(asked, a.Omits(key))
				}
			}
		}
	}
	if e.Namespace != "" || e.Only == nil {
		asked = logic.And(asked, logic.In(rbac.NamespaceVar, e.Namespace))
	}
	byName := func(a, b logic.Var) int { return strings.Compare(a.Name, b.Name) }
	for _, v := range slices.SortedFunc(maps.Keys(known), byName) {
		asked = logic.And(asked, a.Gives(v, known[v]))
	}
	return asked
}

// unlisted returns those of a class's users whom an expectation does not allow the access.
func unlisted(sa *analysis.SubjectAccess, e facts.Expectation, users []string) []string {
	if listsOneOf(e, sa.Sides[0].Index.Groups(sa.Subject.Session(""))) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(users), func(user string) bool { return slices.Contains(e.Only, user) })
}

// unexpectedAccess finds the access that users have although an expectation does not list them.
func unexpectedAccess(sa *analysis.SubjectAccess, e facts.Expectation, users []string) (found []violation) {
	s := sa.Sides[0]
	asked := requestsOf(sa.Analysis, e)
	permitted := func(views []*analysis.View) *logic.Formula { return logic.And(asked, views[0].Granted) }
	sessions := &analysis.Sessions{Key: e.Fact().Value, KeepGroups: e.Only == nil, OfPermits: true}
	sessions.SkipGroup = func(group string) bool {
		return listsOneOf(e, s.Index.Groups(rbac.Session{Groups: []string{group}}))
	}
	for _, l := range sa.Lines(analysis.LineQuery{Want: permitted, Sessions: sessions}) {
		v := violation{cause: e.Fact().Value, users: users, source: e.Source, extent: l.Extent()}
		expected := "which is expected to be denied"
		if len(e.Only) > 0 {
			expected = "which only " + wording.All(e.Only) + " should"
		}
		switch witness, verdict := l.FindWitness(analysis.ReasonIs(decide.Granted)); verdict {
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
