package workspace

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

func inFormat(files []*file, format string) []*file {
	return slices.DeleteFunc(slices.Clone(files), func(f *file) bool { return f.Format != format })
}

// share hands the facts of files that were read together to the file each came from.
func share(all []facts.Fact, files []*file) {
	owners := map[string]*file{}
	for _, f := range files {
		owners[f.Name] = f
	}
	for len(all) > 0 {
		name := all[0].Source.File
		n := 1
		for n < len(all) && all[n].Source.File == name {
			n++
		}
		owner := owners[name]
		if owner == nil {
			owner = files[0]
		}
		if owner.facts == nil {
			owner.facts = all[:n:n]
		} else {
			owner.facts = append(owner.facts, all[:n]...)
		}
		all = all[n:]
	}
}

func (l *loader) readRego(files []*file) error {
	parsed := func(files []*file) (modules []*ast.Module) {
		for _, f := range files {
			modules = append(modules, f.module.Parsed)
		}
		return modules
	}
	own := inFormat(files, formatRego)
	all, err := document.Rego(parsed(own), parsed(inFormat(files, formatHelper)), l.limits.document())
	share(all, own)
	return err
}

func (l *loader) readKubernetes(files []*file) error {
	own := inFormat(files, formatKubernetes)
	if len(own) == 0 {
		return nil
	}
	manifests := make([]kubernetes.File, len(own))
	for i, f := range own {
		manifests[i] = kubernetes.File{Name: f.Name, Text: f.text}
	}
	all, notices, err := kubernetes.Read(manifests, kubernetes.Options{
		DefaultNamespace: l.Settings.DefaultNamespace, Nesting: l.limits.Nesting, AliasNodes: l.limits.AliasNodes,
	})
	share(all, own)
	l.Notices = append(l.Notices, notices...)
	return err
}

func (l *loader) readCasbin(files []*file) error {
	own := inFormat(files, formatCasbin)
	models := slices.DeleteFunc(slices.Clone(own), func(f *file) bool { return !f.model })
	policies := map[*file][]casbin.File{}
	var faults []error
	for _, f := range own {
		if f.model {
			continue
		}
		if len(models) == 0 && !f.named && !casbin.IsPolicy(f.text) {
			f.Format = ""
			f.notices = []facts.Notice{{Source: facts.Source{File: f.Name}, Message: "not read: it has no known header, and there is no Casbin model for its p and g rows"}}
			continue
		}
		if model, err := modelOf(f, models); err != nil {
			faults = append(faults, err)
		} else {
			policies[model] = append(policies[model], casbin.File{Name: f.Name, Text: f.text})
		}
	}
	for _, model := range models {
		if policies[model] == nil {
			l.Notices = append(l.Notices, facts.Notice{Source: facts.Source{File: model.Name}, Message: "not read: no policy (a .csv of p and g rows) is beside this Casbin model"})
			model.Format = ""
			continue
		}
		all, notices, err := casbin.Read(casbin.File{Name: model.Name, Text: model.text}, policies[model])
		share(all, own)
		l.Notices = append(l.Notices, notices...)
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}

// modelOf pairs a policy with the only model, the only one beside it, or the one
// beside it that is named alike: rbac_model.conf and rbac_policy.csv.
func modelOf(policy *file, models []*file) (*file, error) {
	stem := func(f *file) string {
		name := strings.TrimSuffix(path.Base(f.path), path.Ext(f.path))
		return strings.NewReplacer("model", "", "policy", "").Replace(name)
	}
	if len(models) == 0 {
		return nil, policy.errorf("this is a Casbin policy, and its model (.conf) is not in the workspace; put it beside this file, or name it with -w")
	}
	for _, differs := range []func(*file) bool{
		func(*file) bool { return false },
		func(model *file) bool { return path.Dir(model.path) != path.Dir(policy.path) },
		func(model *file) bool { return stem(model) != stem(policy) },
	} {
		models = slices.DeleteFunc(slices.Clone(models), differs)
		if len(models) == 1 {
			return models[0], nil
		}
	}
	return nil, policy.errorf("cannot tell which Casbin model this policy goes with; give each pair a folder, or name the two files with -w")
}
