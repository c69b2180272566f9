package check

import (
	"fmt"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// changedRoleRefs finds the bindings that keep their name and refer to another role than in every base.
func changedRoleRefs(_ *analysis.Analysis, w Workspace) checker {
	if len(w.bases) == 0 {
		return checker{}
	}
	return checker{finish: func() (found []violation) {
		before := map[string]string{}
		unchanged := map[[2]string]bool{}
		for _, base := range w.bases {
			for _, b := range base.cluster().Bindings {
				before[b.String()] = b.Role
				unchanged[[2]string{b.String(), b.Role}] = true
			}
		}
		for _, b := range w.cluster().Bindings {
			old, existed := before[b.String()]
			if !existed || unchanged[[2]string{b.String(), b.Role}] || !isAppliedByName(b) {
				continue
			}
			found = append(found, violation{
				rule:      "kubernetes-manifest",
				level:     Warning,
				cause:     "roleRef of " + b.String(),
				source:    b.RoleSource,
				role:      b.Role,
				namespace: b.Namespace,
				novelty:   knownNew,
				message: fmt.Sprintf("Kubernetes cannot change roleRef, so applying %s fails and its subjects keep %s "+
					"in place of %s; give the binding a new name, or delete it first",
					wording.Safe(b.String()), facts.Quote(old), facts.Quote(b.Role)),
			})
		}
		return found
	}}
}

// isAppliedByName leaves out the bindings that get a generated name, or that an operator makes anew.
func isAppliedByName(b kubernetes.Binding) bool {
	return b.Name != "" && strings.HasSuffix(b.Kind, "RoleBinding")
}
