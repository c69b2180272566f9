package workspace

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/casbin"
)

// findCasbinModels makes a target of each model that has a policy, if there are several.
func findCasbinModels(g *grouping) {
	files := g.free(inFormats(facts.FormatCasbin))
	models := slices.DeleteFunc(slices.Clone(files), func(f *file) bool { return !isCasbinModel(f) })
	policies := map[*file][]*file{}
	unpaired := map[*file]error{}
	for _, f := range files {
		if slices.Contains(models, f) {
			continue
		}
		model, err := modelOf(f, models)
		switch {
		case err == nil:
			policies[model] = append(policies[model], f)
		case len(models) == 0 && !f.named && !casbin.IsPolicy(f.text):
			f.leaveUnread(errRowsWithoutModel)
		default:
			unpaired[f] = err
		}
	}
	for _, model := range models {
		switch {
		case policies[model] == nil:
			model.leaveUnread(errModelWithoutRows)
		case policies[model] != nil && len(policies) > 1:
			g.add(&Target{Name: model.Name, Kind: CasbinTarget, files: append(policies[model], model)})
		}
	}
	if len(policies) < 2 {
		return
	}
	// A policy that may belong to any of the targets could deny in any of them.
	for f, err := range unpaired {
		f.err = err
	}
}
