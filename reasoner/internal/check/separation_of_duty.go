package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// separations finds the users who break a constraint on what they hold. Those on
// active roles are checked when a request names its roles.
func separations(_ *analysis.Analysis, w Workspace) checker {
	aboutActiveRoles := func(c facts.Constraint) bool { return c.When == "active" }
	return checkConstraints(slices.DeleteFunc(w.Index.State.Constraints(), aboutActiveRoles))
}

func checkConstraints(constraints []facts.Constraint) checker {
	if len(constraints) == 0 {
		return checker{}
	}
	return checker{visit: func(c *analysis.Class, sa *analysis.SubjectAccess) (found []violation) {
		for _, constraint := range constraints {
			var everywhere duties
			for i := range sa.Views {
				d := dutiesTogether(sa, constraint, i)
				if i == 0 {
					everywhere = d
				} else if slices.Equal(d.sure, everywhere.sure) && slices.Equal(d.unsure, everywhere.unsure) {
					continue
				}
				if len(d.sure)+len(d.unsure) > constraint.AtMost {
					extent := sa.InAllNamespaces(func(views []*analysis.View) *logic.Formula {
						return extentOf(views[0], constraint)
					})
					found = append(found, d.violation(constraint, c, sa.Namespace(i), extent))
				}
			}
		}
		return found
	}}
}

// extentOf returns which of a constraint's roles the subject holds, and on which requests it has its permissions.
func extentOf(v *analysis.View, c facts.Constraint) *logic.Formula {
	notHeld := func(role string) bool { return !v.Holdings.Held.Has(role) }
	parts := []*logic.Formula{logic.In(partVar, slices.DeleteFunc(slices.Clone(c.ExclusiveRoles), notHeld)...)}
	for _, object := range slices.Sorted(maps.Keys(c.ExclusivePermissions)) {
		for _, action := range c.ExclusivePermissions[object] {
			parts = append(parts, logic.And(v.PermissionTest(action, object), v.Granted))
		}
	}
	return logic.Or(parts...)
}

// duties is those of a constraint's roles or permissions that a subject has, or may have.
type duties struct {
	sure, unsure []string
	witness      *decide.Request
}

// dutiesTogether is duties for one name in one namespace, where a policy tells those apart.
func dutiesTogether(sa *analysis.SubjectAccess, c facts.Constraint, scope int) duties {
	granted := sa.Views[scope][0].Granted
	if len(c.ExclusivePermissions) > 0 && sa.WithAnyRoles() != nil {
		granted = logic.Or(granted, sa.WithAnyRoles().Views[scope][0].Granted)
	}
	possible := logic.And(granted, sa.NamespaceTest(scope), cmp.Or(sa.Subject.Names, logic.True))
	var worst func(within *logic.Formula, vars []logic.Var) duties
	worst = func(within *logic.Formula, vars []logic.Var) duties {
		all := dutiesWithin(sa, c, scope, within)
		if len(vars) == 0 || len(c.ExclusivePermissions) == 0 || len(all.sure)+len(all.unsure) <= c.AtMost {
			return all
		}
		values, complete := logic.Cases(logic.And(possible, within), vars[0])
		var d duties
		if !complete {
			d.unsure = slices.Concat(all.sure, all.unsure)
		}
		for _, value := range values {
			one := worst(logic.And(within, logic.Compare(vars[0], logic.Equal, value)), vars[1:])
			if len(one.sure) > c.AtMost {
				return one
			} else if len(one.sure)+len(one.unsure) > c.AtMost {
				d = one
			}
		}
		return d
	}
	untested := func(v logic.Var) bool { return !granted.Tests(v) }
	return worst(logic.True, slices.DeleteFunc([]logic.Var{rbac.UserVar, rbac.NamespaceVar}, untested))
}

func dutiesWithin(sa *analysis.SubjectAccess, c facts.Constraint, scope int, within *logic.Formula) duties {
	var d duties
	v := sa.Views[scope][0]
	uses := func(f *logic.Formula) logic.Verdict {
		f = logic.And(f, within, v.Granted, sa.NamespaceTest(scope))
		if sa.Subject.Names != nil && f.Tests(rbac.UserVar) {
			f = logic.And(f, sa.Subject.Names)
		}
		witness, verdict := sa.Search(sa.Subject, f, analysis.ReasonIs(decide.Granted))
		if witness != nil {
			d.witness = v.WithActiveRoles(witness.Request)
		}
		return verdict
	}
	for _, role := range c.ExclusiveRoles {
		if v.Holdings.Held.Has(role) {
			d.sure = append(d.sure, facts.Quote(role))
		}
	}
	if len(d.sure) > c.AtMost {
		notHeld := func(role string) bool { return !v.Holdings.Held.Has(role) }
		held := slices.DeleteFunc(slices.Clone(c.ExclusiveRoles), notHeld)
		unrelated := func(f *facts.Fact) bool { return !v.Index.Closure(held, v.Holdings.Namespace).Has(f.Subject) }
		theirs := slices.DeleteFunc(slices.Clone(v.Grants), unrelated)
		if uses(v.Index.Formula(theirs)); d.witness == nil && uses(logic.True) != logic.Witnessed {
			d.witness = &decide.Request{
				User:      sa.Subject.User,
				Groups:    sa.Subject.Groups,
				Action:    "other",
				Object:    "other",
				Namespace: v.Holdings.Namespace,
				Roles:     held,
			}
		}
	}
	for _, object := range slices.Sorted(maps.Keys(c.ExclusivePermissions)) {
		for _, action := range c.ExclusivePermissions[object] {
			test := v.PermissionTest(action, object)
			verdict := uses(test)
			if verdict != logic.Witnessed && sa.WithAnyRoles() != nil {
				requests := logic.And(test, within, sa.NamespaceTest(scope))
				if witness, chosen := grantedWithSomeRoles(sa, c, requests); witness != nil {
					verdict = chosen
					d.witness = v.WithActiveRoles(witness.Request)
				} else if chosen == logic.Undecided {
					verdict = chosen
				}
			}
			switch verdict {
			case logic.Witnessed:
				d.sure = append(d.sure, wording.Permission(action, object))
			case logic.Undecided:
				d.unsure = append(d.unsure, wording.Permission(action, object))
			case logic.Never:
			}
		}
	}
	return d
}

// grantedWithSomeRoles looks for one of the requests that is granted under some choice of active roles.
func grantedWithSomeRoles(
	sa *analysis.SubjectAccess,
	c facts.Constraint,
	requests *logic.Formula,
) (*analysis.Witness, logic.Verdict) {
	q := analysis.LineQuery{
		Want:     func(views []*analysis.View) *logic.Formula { return logic.And(requests, views[0].Granted) },
		Sessions: &analysis.Sessions{Key: "constraint " + c.ID, KeepGroups: true, OfPermits: true},
	}
	verdict := logic.Never
	for _, l := range sa.Lines(q) {
		witness, found := l.FindWitness(analysis.ReasonIs(decide.Granted))
		if witness != nil {
			return witness, found
		}
		if found == logic.Undecided {
			verdict = found
		}
	}
	return nil, verdict
}

func (d duties) violation(c facts.Constraint, cl *analysis.Class, namespace string, extent *logic.Formula) violation {
	v := violation{cause: c.ID, users: cl.Labels, source: c.Source, witness: d.witness}
	// One more of the duties, or more requests on which one is had, is a new violation; fewer is not.
	v.extent = extent
	if namespace != "" {
		v.extent = logic.And(v.extent, logic.In(rbac.NamespaceVar, namespace))
	}
	has := "holds"
	if len(c.ExclusiveRoles) == 0 {
		has = "may"
	}
	v.describe = func(who string) string {
		return fmt.Sprintf(
			"%s %s %s%s, and %s allows at most %d of these",
			who,
			has,
			wording.All(d.sure),
			wording.In(namespace),
			facts.Quote(c.ID),
			c.AtMost,
		)
	}
	if len(d.sure) <= c.AtMost {
		v.rule = Undecided
		v.cause = "constraint " + c.ID
		v.witness = nil
		v.describe = func(who string) string {
			return fmt.Sprintf(
				"cannot tell whether %s may %s%s, which would break %s",
				who,
				wording.All(d.unsure),
				wording.In(namespace),
				facts.Quote(c.ID),
			)
		}
	}
	return v
}
