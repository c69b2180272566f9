package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// unnamedOnly finds the policies that govern a Kubernetes resource and not its objects.
// A manifest's rule on secrets also covers secrets/db, and a policy's governs does not.
func unnamedOnly(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		for _, p := range w.Set.Policies {
			for _, g := range p.Governs {
				one := g.Object.Text + "/x"
				if !g.Object.Literal() || strings.Contains(g.Object.Text, "/") ||
					p.Scope.With(rbac.ObjectVar, one) != logic.False {
					continue
				}
				if slices.ContainsFunc(w.Index.Possessed().Patterns(), func(f *facts.Fact) bool {
					return f.ObjectSyntax == facts.KubernetesResource && w.Index.Matches(f.Permission().Object, one)
				}) {
					found = append(found, violation{
						cause:  p.ID,
						detail: g.Object.Text,
						source: p.Source,
						message: fmt.Sprintf(
							"policy %s governs %s and not %[2]s/NAME, which the manifests also grant; "+
								"add %q to governs",
							p.ID,
							g.Object.Text,
							g.Object.Text+"/*",
						),
					})
				}
			}
		}
		same := func(a, b violation) bool { return a.cause == b.cause && a.detail == b.detail }
		return slices.CompactFunc(found, same)
	}}
}
