package workspace

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/render"
)

// rendering is one way in which a folder is rendered, on its way to becoming a target.
type rendering struct {
	*render.Plan
	deployment *render.Deployment // set if Flux or Argo CD deploys it
	declared   *DeclaredTarget
	// rendered is set if it had to be rendered already, to see what it deploys in turn.
	rendered []render.Object
}

// renderFinder is the state of finding the kustomizations and charts that are targets.
type renderFinder struct {
	*grouping
	plain    []*rendering          // each kustomization and chart as it stands
	byFolder map[string]*rendering // the kustomizations among them
	deployed []*rendering          // those that are deployed, in any way
	seen     map[[32]byte]bool     // the sums of their deployments
	covered  map[string]bool       // their inputs
	reached  map[string]bool       // their folders, and those that they include
	inputs   map[string]renderInput

	declaredFolders map[string]bool
}

// findRendered makes a target of each kustomization and chart. It is listed if it is deployed and may yield RBAC.
// Deployed means declared in the settings, named by Flux or Argo CD, or else included by no other.
func findRendered(g *grouping) {
	f := &renderFinder{
		grouping: g,
		byFolder: map[string]*rendering{},
		seen:     map[[32]byte]bool{},
		covered:  map[string]bool{},
		reached:  map[string]bool{},
		inputs:   map[string]renderInput{},

		declaredFolders: map[string]bool{},
	}
	declared := slices.Concat(f.planCharts(), f.planKustomizations())
	f.findDeployed(declared)
	f.standInForBlocked()
	names := map[string]bool{}
	for _, r := range declared {
		names[r.declared.Name] = true
	}
	ways := map[string]int{}
	for _, r := range f.deployed {
		ways[r.Folder]++
	}
	for _, r := range f.deployed {
		name := f.folderName(r.Plan)
		switch {
		case r.declared != nil:
			name = r.declared.Name
		case r.deployment != nil && (ways[r.Folder] > 1 || name == WorkspaceName):
			name = unusedName(name+"@"+r.deployment.Name, names)
		default:
			name = unusedName(name, names)
		}
		names[name] = true
		f.addDeployed(r, name)
	}
	for _, r := range f.plain {
		f.claimParts(r.Plan)
		if name := f.folderName(r.Plan); !names[name] {
			t := f.newTarget(r, name)
			t.OnRequest = true
			g.add(t)
		}
	}
}

func (f *renderFinder) folderName(plan *render.Plan) string {
	if plan.Folder == f.dir && plan.Marker != "" {
		return f.name(plan.Marker) // See nameRootTarget.
	}
	return f.name(plan.Folder)
}

// nameRootTarget calls a kustomization or chart in the workspace's own folder ".", if that name is free.
func (g *grouping) nameRootTarget() {
	if g.baseIsTarget() || slices.ContainsFunc(g.found, func(t *Target) bool { return t.Name == WorkspaceName }) {
		return
	}
	for _, t := range g.found {
		if !t.OnRequest && t.Name == path.Base(t.Name) && isDeploymentMarker(t.Name) {
			t.Name = WorkspaceName
			return
		}
	}
}

func unusedName(wanted string, used map[string]bool) string {
	name := wanted
	for i := 2; used[name]; i++ {
		name = fmt.Sprintf("%s.%d", wanted, i)
	}
	return name
}

// chartPart matches what Helm reads in a chart's folder.
var chartPart = regexp.MustCompile(
	`^(?:(?:Chart|requirements)\.\w+|values[^/]*|(?:templates|crds|charts|ci|files)/.*)$`)

func isChartPart(name, folder string) bool {
	return inside(name, folder) && chartPart.MatchString(relative(name, folder))
}

// planCharts plans each chart, and returns the declared ways to render them.
func (f *renderFinder) planCharts() (declared []*rendering) {
	for _, marker := range f.free(func(f *file) bool { return path.Base(f.path) == "Chart.yaml" && !f.vendored }) {
		folder := path.Dir(marker.path)
		release := render.Release{Namespace: f.settings.DefaultNamespace}
		plan := f.planner.Chart(folder, release)
		f.plain = append(f.plain, &rendering{Plan: plan})
		for _, d := range f.declaredAt(marker) {
			own := render.Release{Name: d.Release, Namespace: cmp.Or(d.Namespace, release.Namespace)}
			for _, name := range d.Values {
				own.Values = append(own.Values, render.Values{File: name})
			}
			declared = append(declared, &rendering{Plan: f.planner.Chart(folder, own), declared: d})
		}
	}
	return declared
}

func isKustomization(f *file) bool { return !f.vendored && render.IsKustomization(f.path) }

// planKustomizations plans each kustomization, and returns those that are declared.
func (f *renderFinder) planKustomizations() (declared []*rendering) {
	charts := slices.Clone(f.plain)
	for _, marker := range f.free(isKustomization) {
		folder := path.Dir(marker.path)
		isTemplate := func(chart *rendering) bool { return isChartPart(marker.path, chart.Folder) }
		if f.byFolder[folder] != nil || slices.ContainsFunc(charts, isTemplate) {
			continue
		}
		r := &rendering{Plan: f.planner.Kustomization(folder)}
		f.plain = append(f.plain, r)
		f.byFolder[folder] = r
		for _, d := range f.declaredAt(marker) {
			declared = append(declared, &rendering{Plan: r.Plan, declared: d})
		}
	}
	return declared
}

// standInForBlocked deploys the bases of each kustomization that cannot be rendered,
// so that their roles are still read.
func (f *renderFinder) standInForBlocked() {
	read := map[string]bool{}
	var blocked []*rendering
	markRead := func(r *rendering) {
		for _, folder := range append([]string{r.Folder}, r.Includes...) {
			read[folder] = true
		}
	}
	for _, r := range f.deployed {
		if r.Obstacle == nil {
			markRead(r)
		} else if r.Tool != render.Helm {
			blocked = append(blocked, r)
		}
	}
	for _, r := range blocked {
		for _, folder := range r.Includes {
			base := f.byFolder[folder]
			if base != nil && !read[folder] && base.Obstacle == nil && !base.Partial {
				markRead(base)
				f.deployed = append(f.deployed, base)
			}
		}
	}
}

// addDeployed adds a target, and claims the manifests that it reads.
// Those of a target that cannot be rendered stay loose, and are read as they stand.
func (f *renderFinder) addDeployed(r *rendering, name string) {
	t := f.newTarget(r, name)
	f.claimParts(r.Plan)
	switch {
	case r.declared == nil && !f.mayYieldAccess(r):
		t.OnRequest = true
		t.refersOutside = slices.ContainsFunc(r.Inputs, func(name string) bool { return f.inputAt(name).refers })
		f.add(t)
	case r.Obstacle != nil:
		harmless := func(input File) bool { return !f.mayBear(r, path.Join(f.dir, input.Name)) }
		t.inputs = slices.DeleteFunc(t.inputs, harmless)
		f.giveUp(t, f.whyNotRendered(r.Obstacle))
	default:
		for _, name := range r.Resources {
			f.claim(name)
		}
		f.add(t)
	}
}

// claimParts claims the files that mean nothing by themselves: kustomizations, patches, templates and values.
func (f *renderFinder) claimParts(plan *render.Plan) {
	for _, name := range plan.Inputs {
		own := f.fileAt(name)
		switch {
		case own == nil || own.named && !isDeploymentMarker(name):
		case plan.Tool != render.Helm:
			if !has(plan.Resources, name) && !has(plan.Embedded, name) {
				f.claim(name)
			}
		case isChartPart(name, plan.Folder):
			own.claimed = true
		case !inside(name, plan.Folder):
			f.claim(name)
		}
	}
}

// claim leaves alone the workspace's own facts and policies.
func (f *renderFinder) claim(name string) {
	own := f.fileAt(name)
	if own != nil && (own.Format == "" || own.Format == facts.FormatKubernetes) {
		own.claimed = true
	}
}

func has(sorted []string, name string) bool {
	_, found := slices.BinarySearch(sorted, name)
	return found
}
