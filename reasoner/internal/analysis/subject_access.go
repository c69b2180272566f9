package analysis

import (
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// SubjectAccess is how every side treats one subject.
type SubjectAccess struct {
	*Analysis
	Subject *Subject
	// Views holds a view for each side: at 0 for the namespaces that are not in Namespaces, then for each of those.
	Views      [][]*View
	Namespaces []string
	parent     *SubjectAccess
	opened     sync.Map // *openAccess, by whether groups are added and roles chosen

	// The rest is set for the access in one session that a search has found.
	session session
	// excluded is the requests that do not count, and unexplained those that no earlier line speaks for.
	excluded, unexplained *logic.Formula
}

// AccessOf works out what each side permits a subject, in every namespace.
func (a *Analysis) AccessOf(who *Subject) *SubjectAccess {
	sa := &SubjectAccess{Analysis: a, Subject: who}
	if who.parent != nil {
		sa.parent = a.AccessOf(who.parent)
		sa.Namespaces = sa.parent.Namespaces
	}
	for _, s := range a.Sides {
		sa.Namespaces = merged(sa.Namespaces, s.specialNamespaces(who))
	}
	sa.fillViews(func(s *Side, namespace string) *View { return s.view(who, namespace) })
	return sa
}

func (sa *SubjectAccess) fillViews(view func(s *Side, namespace string) *View) {
	for i := range len(sa.Namespaces) + 1 {
		views := make([]*View, len(sa.Sides))
		for n, s := range sa.Sides {
			views[n] = view(s, sa.Namespace(i))
		}
		sa.Views = append(sa.Views, views)
	}
}

// Namespace returns the namespace of the i-th views, which is empty for the first.
func (sa *SubjectAccess) Namespace(i int) string {
	if i == 0 {
		return ""
	}
	return sa.Namespaces[i-1]
}

// ViewsIn returns the views that hold in a namespace.
func (sa *SubjectAccess) ViewsIn(namespace string) []*View {
	if i, ok := slices.BinarySearch(sa.Namespaces, namespace); ok {
		return sa.Views[i+1]
	}
	return sa.Views[0]
}

// NamespaceTest returns the condition on the namespace under which the i-th views hold.
func (sa *SubjectAccess) NamespaceTest(i int) *logic.Formula {
	if i == 0 {
		return logic.Not(logic.In(rbac.NamespaceVar, slices.Clone(sa.Namespaces)...))
	}
	return logic.In(rbac.NamespaceVar, sa.Namespaces[i-1])
}

// InAllNamespaces joins a formula of the views over all namespaces.
func (sa *SubjectAccess) InAllNamespaces(of func([]*View) *logic.Formula) *logic.Formula {
	parts := make([]*logic.Formula, len(sa.Views))
	for i, views := range sa.Views {
		parts[i] = logic.And(sa.NamespaceTest(i), of(views))
	}
	return logic.Gather(parts...)
}
