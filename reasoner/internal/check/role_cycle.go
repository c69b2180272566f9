package check

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

func cycles(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		for _, cycle := range w.Index.Cycles() {
			path := []string{cycle[0].Subject}
			for _, f := range cycle {
				path = append(path, f.Name)
			}
			found = append(found, violation{
				cause:  strings.Join(path, " "),
				source: cycle[0].Source,
				extent: loopingLinks(w, cycle),
				message: fmt.Sprintf(
					"inheritance loops: %s; retract one of these links",
					strings.Join(wording.Names(path), " → "),
				),
			})
		}
		return found
	}}
}

// loopingLinks returns every link among the roles that are in a loop with a cycle's, so that one more is a new
// violation.
func loopingLinks(w Workspace, cycle []*facts.Fact) *logic.Formula {
	first := cycle[0].Subject
	namespace := ""
	for _, f := range cycle {
		namespace = cmp.Or(namespace, f.Namespace)
	}
	var links []string
	for _, role := range w.Index.Role(first).Closure(namespace) {
		for _, f := range w.Index.State.About(facts.Roles, role.Name) {
			if f.Kind == facts.Inherits && w.Index.Role(f.Name).Closure(namespace).Has(first) {
				links = append(links, f.String())
			}
		}
	}
	return logic.In(partVar, links...)
}
