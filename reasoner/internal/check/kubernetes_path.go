package check

import (
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/paths"
)

// newPaths finds the ways to act as a stronger Kubernetes identity that a change opens.
func newPaths(a *analysis.Analysis, w Workspace) checker {
	if len(w.bases) == 0 {
		return checker{}
	}
	return checker{finish: func() (found []violation) {
		graph := paths.New(a.Ctx, w.Decider, w.cluster())
		if graph.Empty() {
			return nil
		}
		bases := make([]*paths.Graph, len(w.bases))
		for i, base := range w.bases {
			bases[i] = paths.New(a.Ctx, base.Decider, base.cluster())
		}
		opened, err := graph.Since(bases)
		if err != nil {
			message := "cannot tell which paths to stronger identities are new: " + err.Error()
			return []violation{{rule: Undecided, cause: KubernetesPath, message: message, novelty: knownNew}}
		}
		for _, p := range opened {
			found = append(found, pathViolation(p))
		}
		return found
	}}
}

func pathViolation(p paths.NewPath) violation {
	first := p.Steps[0]
	v := violation{
		cause:   p.Reaches + " " + p.Namespace,
		users:   []string{p.User},
		source:  p.Source,
		novelty: knownNew,
		witness: &decide.Request{
			User:      first.User,
			Groups:    first.Groups,
			Action:    first.Action,
			Object:    first.Object,
			Namespace: first.Namespace,
		},
		describe: func(who string) string {
			text := who + " can now " + p.Describe()
			if p.Others > 0 {
				text += "; and " + wording.Plural(p.Others, "more identity") + ", which proviso paths lists"
			}
			return text + ". Admission control is not modelled"
		},
	}
	if first.Binding != nil {
		v.role = first.Binding.Name
		v.namespace = first.Binding.Namespace
	}
	return v
}
