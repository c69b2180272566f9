// Package access lists who is permitted what, and through which roles and policies.
package access

import (
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Query narrows a listing. An empty field stands for all.
type Query struct {
	User, Action, Object, Namespace string
	Groups                          []string
}

// Row is a line of a listing.
type Row struct {
	analysis.Description
	Grounds Grounds
}

// Listing is what one user is permitted. Users of one class share their lists.
type Listing struct {
	User     string
	Rows     []Row
	External []analysis.Holding
}

// List lists the effective access that fits a query, by user.
func List(ctx context.Context, decider *decide.Decider, q Query) ([]Listing, error) {
	a := analysis.New(ctx, decider)
	asked := analysis.RequestPattern{
		Object:    analysis.NameSet{Name: q.Object},
		Action:    analysis.NameSet{Name: q.Action},
		Namespace: analysis.NameSet{Name: q.Namespace},
	}
	outside := func(p *policy.Policy) bool { return asked.Restrict(p.Scope) == logic.False }
	a.Sides[0].SelectPolicies(slices.DeleteFunc(slices.Clone(decider.Set.Policies), outside), false)
	classes := a.ClassesOf(q.User, q.Groups)
	found := make([]Listing, len(classes))
	a.Parallel(len(classes), func(i int) {
		sa := a.AccessOf(classes[i].Subject)
		permitted := func(views []*analysis.View) *logic.Formula { return permittedWithin(sa, asked, views) }
		lines := sa.Lines(analysis.LineQuery{Want: permitted, Named: true, Growing: true})
		found[i].Rows = make([]Row, len(lines))
		for n, l := range lines {
			found[i].Rows[n] = Row{l.Describe(), groundsOf(sa.ViewsIn(l.Namespace.Name)[0], l)}
		}
		found[i].External = slices.DeleteFunc(sa.ExternalRoles(0, -1), func(h analysis.Holding) bool {
			return q.Namespace != "" && h.Namespace != "" && h.Namespace != q.Namespace
		})
	})
	var all []Listing
	for i, c := range classes {
		for _, label := range c.Labels {
			if len(found[i].Rows)+len(found[i].External) > 0 {
				all = append(all, Listing{label, found[i].Rows, found[i].External})
			}
		}
	}
	slices.SortFunc(all, func(a, b Listing) int { return strings.Compare(a.User, b.User) })
	return all, a.Err()
}

// permittedWithin returns what is permitted inside a request pattern.
func permittedWithin(sa *analysis.SubjectAccess, asked analysis.RequestPattern, views []*analysis.View) *logic.Formula {
	here := views[0].Holdings.Namespace
	elsewhere := here != asked.Namespace.Name && (here != "" || slices.Contains(sa.Namespaces, asked.Namespace.Name))
	if asked.Namespace.Literal() && elsewhere {
		return logic.False
	}
	return logic.And(asked.Test(), asked.Restrict(views[0].Granted))
}
