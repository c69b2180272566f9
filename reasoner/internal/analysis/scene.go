package analysis

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// scene is how every side treats one subject.
type scene struct {
	*analysis
	who *subject
	// views holds a view for each side: at 0 for the namespaces that are not in scopes, then for each of those.
	views  [][]*view
	scopes []string
	beyond *scene
}

func (a *analysis) scene(who *subject) *scene {
	sc := &scene{analysis: a, who: who}
	if who.beyond != nil {
		sc.beyond = a.scene(who.beyond)
		sc.scopes = sc.beyond.scopes
	}
	for _, s := range a.sides {
		sc.scopes = merged(sc.scopes, s.scopes(who))
	}
	for i := range len(sc.scopes) + 1 {
		views := make([]*view, len(a.sides))
		for n, s := range a.sides {
			views[n] = s.view(who, sc.namespace(i))
		}
		sc.views = append(sc.views, views)
	}
	return sc
}

func (sc *scene) namespace(i int) string {
	if i == 0 {
		return ""
	}
	return sc.scopes[i-1]
}

// in returns the views that hold in a namespace.
func (sc *scene) in(namespace string) []*view {
	if i, ok := slices.BinarySearch(sc.scopes, namespace); ok {
		return sc.views[i+1]
	}
	return sc.views[0]
}

// where returns the condition on the namespace under which the i-th views hold.
func (sc *scene) where(i int) *logic.Formula {
	if i == 0 {
		return logic.Not(logic.In(rbac.NamespaceVar, slices.Clone(sc.scopes)...))
	}
	return logic.In(rbac.NamespaceVar, sc.scopes[i-1])
}

// everywhere joins a formula of the views over all namespaces.
func (sc *scene) everywhere(of func([]*view) *logic.Formula) *logic.Formula {
	parts := make([]*logic.Formula, len(sc.views))
	for i, views := range sc.views {
		parts[i] = logic.And(sc.where(i), of(views))
	}
	return logic.Gather(parts...)
}
