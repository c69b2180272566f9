package diff

import (
	"maps"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// newlyAggregated returns the aggregated roles through which a subject comes to have what a selector picks. A cluster
// may have more such roles than the workspace, so that is a gain even where the workspace's own parts give nothing new.
// It goes by the selectors, so that renaming a role moves nothing.
func (c *Change) newlyAggregated(sa *analysis.SubjectAccess) (gained []analysis.Holding) {
	if len(c.Selectors[after]) == 0 {
		return nil
	}
	for i, views := range sa.Views {
		isNew := func(selector string) bool {
			return !slices.ContainsFunc(views[before].Holdings.Held, func(role *rbac.Role) bool {
				return slices.Contains(c.Selectors[before][role.Name], selector)
			})
		}
		for _, role := range views[after].Holdings.Held {
			everywhere := slices.Contains(gained, analysis.Holding{Role: role.Name})
			if !everywhere && slices.ContainsFunc(c.Selectors[after][role.Name], isNew) {
				gained = append(gained, analysis.Holding{Role: role.Name, Namespace: sa.Namespace(i)})
			}
		}
	}
	return gained
}

// selectorsDiffer reports whether aggregation changes, which no fact need show.
func (c *Change) selectorsDiffer() bool {
	return !maps.EqualFunc(c.Selectors[before], c.Selectors[after], slices.Equal)
}
