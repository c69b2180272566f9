package render

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"
)

type argoSource struct {
	RepoURL   string          `json:"repoURL"`
	Revision  string          `json:"targetRevision"`
	Path      string          `json:"path"`
	Kustomize overlay         `json:"kustomize"`
	Helm      argoHelm        `json:"helm"`
	Plugin    json.RawMessage `json:"plugin"`
	Directory struct {
		Recurse bool   `json:"recurse"`
		Include string `json:"include"`
		Exclude string `json:"exclude"`
	} `json:"directory"`
}

type argoHelm struct {
	ReleaseName   string          `json:"releaseName"`
	Namespace     string          `json:"namespace"`
	ValueFiles    []string        `json:"valueFiles"`
	IgnoreMissing bool            `json:"ignoreMissingValueFiles"`
	Values        string          `json:"values"`
	ValuesObject  json.RawMessage `json:"valuesObject"`
	Parameters    []struct {
		Name        string `json:"name"`
		Value       string `json:"value"`
		ForceString bool   `json:"forceString"`
	} `json:"parameters"`
	FileParameters []json.RawMessage `json:"fileParameters"`
}

// HoldsArgoSource reports whether the path of an Application's source is taken to be a folder of this repository.
func (p *Planner) HoldsArgoSource(home, fromRoot string) bool {
	_, _, ok := p.findFolder(home, fromRoot)
	// Every repository has a root, so that path does not tell this one from another.
	return ok && !isRoot(fromRoot)
}

func (d deployer) application() (all []*Deployment) {
	var spec struct {
		Source      argoSource   `json:"source"`
		Sources     []argoSource `json:"sources"`
		Destination struct {
			Namespace string `json:"namespace"`
		} `json:"destination"`
	}
	malformed := d.decodeSpec(&spec)
	if len(spec.Sources) == 0 {
		spec.Sources = []argoSource{spec.Source}
	}
	for _, source := range spec.Sources {
		if !d.HoldsArgoSource(d.home, source.Path) {
			continue
		}
		folder, root, _ := d.findFolder(d.home, source.Path)
		names, _ := d.files.List(folder) // What cannot be listed is not deployed either.
		var plan *Plan
		settings := []any{source.Kustomize, source.Helm, source.Plugin, source.Directory}
		if slices.Contains(names, "Chart.yaml") {
			release := d.argoRelease(source.Helm, folder, root, spec.Destination.Namespace)
			plan = d.planChart(folder, release, d.source.File)
			settings = append(settings, release)
		} else {
			plan = d.planOverlay(folder, source.Kustomize, source.Directory.Recurse)
		}
		if plan.Marker == "" {
			plan.Tool = Plain
		}
		obstacle := cmp.Or(malformed, source.obstacle(names))
		if obstacle != nil {
			obstacle = fmt.Errorf("%s: %w", d.source, obstacle)
		}
		origin := strings.TrimSuffix(source.RepoURL, ".git") + " " + cmp.Or(source.Revision, "HEAD")
		all = append(all, d.deployment(plan, spec.Destination.Namespace, origin, settings, obstacle))
	}
	return all
}

// obstacle returns what Argo CD would do with a source, whose folder has these names, and Proviso does not.
func (s argoSource) obstacle(names []string) error {
	overrides := func(name string) bool { return strings.HasPrefix(name, ".argocd-source") }
	switch {
	case s.Plugin != nil:
		return errors.New("it names a plugin, and no plugin is run")
	case s.Directory.Include != "" || s.Directory.Exclude != "":
		return errors.New("include and exclude are not applied; list the files in a kustomization")
	case len(s.Helm.FileParameters) > 0:
		return errors.New("fileParameters are not applied; use valueFiles")
	case slices.ContainsFunc(names, overrides):
		return errors.New("the overrides in .argocd-source files are not applied; move them into the Application")
	}
	return nil
}

func (d deployer) argoRelease(helm argoHelm, folder, root, namespace string) Release {
	release := Release{Name: cmp.Or(helm.ReleaseName, d.name), Namespace: cmp.Or(helm.Namespace, namespace)}
	for _, name := range helm.ValueFiles {
		at := path.Join(folder, name)
		// Both /PATH and $SOURCE/PATH start at the root of a repository.
		if strings.HasPrefix(name, "/") || strings.HasPrefix(name, "$") {
			_, fromRoot, _ := strings.Cut(name, "/")
			at = path.Join(root, fromRoot)
		}
		if d.isFile(at) || !helm.IgnoreMissing || isRemote(name) {
			release.Values = append(release.Values, Values{File: at})
		}
	}
	release.Values = append(release.Values, Values{Text: cmp.Or(string(helm.ValuesObject), helm.Values)})
	for _, parameter := range helm.Parameters {
		value := parameter.Value
		// As in Argo CD, a comma separates values only in a {list}.
		if !strings.HasPrefix(value, "{") {
			value = strings.ReplaceAll(strings.ReplaceAll(value, `\,`, ","), ",", `\,`)
		}
		if parameter.ForceString {
			release.SetString = append(release.SetString, parameter.Name+"="+value)
		} else {
			release.Set = append(release.Set, parameter.Name+"="+value)
		}
	}
	return release
}
