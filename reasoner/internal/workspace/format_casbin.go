package workspace

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/facts/table"
)

var (
	errRowsWithoutModel = errors.New("it has no known header, and there is no Casbin model for its p and g rows")
	errModelWithoutRows = errors.New("no policy (a .csv of p and g rows) is beside this Casbin model")
)

func isCasbin(f *file) bool { return isCasbinModel(f) || isCasbinPolicy(f) }

func isCasbinModel(f *file) bool { return f.kind != tableFile && casbin.IsModel(f.text) }

func isCasbinPolicy(f *file) bool {
	switch {
	case f.kind == confFile:
		return false
	case casbin.IsPolicy(f.text):
		return true
	case f.kind != tableFile || !casbin.MayBePolicy(f.text):
		return false
	}
	// A table may have a user called p, so a known header wins.
	_, _, err := table.Read(f.Name, f.text)
	return errors.Is(err, table.ErrUnrecognised)
}

func readCasbin(t *targetReader, own []*file) error {
	models := slices.DeleteFunc(slices.Clone(own), func(f *file) bool { return !isCasbinModel(f) })
	policies := map[*file][]casbin.File{}
	var faults []error
	for _, f := range own {
		if slices.Contains(models, f) {
			continue
		}
		model, err := modelOf(f, models)
		if err != nil {
			faults = append(faults, err)
			continue
		}
		policies[model] = append(policies[model], casbin.File{Name: f.Name, Text: f.text})
	}
	for _, model := range models {
		if policies[model] == nil {
			faults = append(faults, model.placed(errModelWithoutRows))
			continue
		}
		all, notices, err := casbin.Read(casbin.File{Name: model.Name, Text: model.text}, policies[model])
		assignFacts(all, own)
		t.notices = append(t.notices, notices...)
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}

// modelOf pairs a policy with the only model, the only one beside it, or the one
// beside it that is named alike: rbac_model.conf and rbac_policy.csv.
func modelOf(policy *file, models []*file) (*file, error) {
	if len(models) == 0 {
		return nil, policy.errorf("this is a Casbin policy, and its model (.conf) is not in the workspace; " +
			"put it beside this file, or name it with -w")
	}
	beside := slices.DeleteFunc(slices.Clone(models), func(model *file) bool {
		return path.Dir(model.path) != path.Dir(policy.path)
	})
	namedAlike := slices.DeleteFunc(slices.Clone(beside), func(model *file) bool {
		return casbinStem(model) != casbinStem(policy)
	})
	for _, candidates := range [][]*file{models, beside, namedAlike} {
		if len(candidates) == 1 {
			return candidates[0], nil
		}
	}
	return nil, policy.errorf("cannot tell which Casbin model this policy goes with; " +
		"give each pair a folder, or name the two files with -w")
}

// casbinStem returns what the names of a model and its policy have in common.
func casbinStem(f *file) string {
	name := strings.TrimSuffix(path.Base(f.path), path.Ext(f.path))
	return strings.NewReplacer("model", "", "policy", "").Replace(name)
}
