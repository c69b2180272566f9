package workspace

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/render"
)

// findDeployed follows Flux and Argo CD from the top down, since an overlay may patch the path,
// namespace or values of what it deploys. Only what holds their objects is rendered for that.
func (f *renderFinder) findDeployed(declared []*rendering) {
	for _, r := range declared {
		f.declaredFolders[r.Folder] = true
	}
	for _, r := range declared {
		f.deploy(r, nil)
	}
	written := f.writtenDeployments()
	named := map[string]bool{}
	for _, d := range written {
		includeIn(named, d.Plan)
	}
	roots := f.roots()
	for _, r := range roots {
		if !named[r.Folder] && !f.declaredFolders[r.Folder] {
			f.deploy(r, nil)
		}
	}
	for _, d := range written {
		if !f.covered[d.Source.File] {
			f.deploy(&rendering{Plan: d.Plan, deployment: d}, nil)
		}
	}
	// A patch may have turned a path away from the folder that is written.
	for _, r := range roots {
		if named[r.Folder] && !f.reached[r.Folder] {
			f.deploy(r, nil)
		}
	}
}

func includeIn(folders map[string]bool, plan *render.Plan) {
	folders[plan.Folder] = true
	for _, folder := range plan.Includes {
		folders[folder] = true
	}
}

// roots returns the kustomizations and charts that no other includes. Of those that include one another, all count.
func (f *renderFinder) roots() []*rendering {
	included := map[string]bool{}
	for _, r := range f.plain {
		for _, folder := range r.Includes {
			base := f.byFolder[folder]
			included[folder] = included[folder] || base == nil || !slices.Contains(base.Includes, r.Folder)
		}
	}
	return slices.DeleteFunc(slices.Clone(f.plain), func(r *rendering) bool {
		return included[r.Folder] || r.Tool == render.Helm && r.Partial
	})
}

// writtenDeployments returns the deployments as the files spell them. Those that nothing else deploys come first.
func (f *renderFinder) writtenDeployments() []*render.Deployment {
	var written []*render.Deployment
	for _, own := range f.free(inFormats(facts.FormatKubernetes)) {
		if !own.vendored {
			objects := []render.Object{render.AsWritten(own.path, own.text)}
			written = append(written, f.planner.Deployments(objects, f.dir)...)
		}
	}
	var top, below []*render.Deployment
	for _, d := range written {
		deploysIt := func(other *render.Deployment) bool { return other != d && has(other.Inputs, d.Source.File) }
		if slices.ContainsFunc(written, deploysIt) {
			below = append(below, d)
		} else {
			top = append(top, d)
		}
	}
	return append(top, below...)
}

// deploy notes that a folder is deployed, and goes on to what that deploys. above has the folders that led to it.
func (f *renderFinder) deploy(r *rendering, above []string) {
	if r.deployment != nil {
		// Flux deploys the folder that holds its own Kustomization.
		if f.seen[r.deployment.Sum()] || slices.Contains(above, r.Folder) {
			return
		}
		f.seen[r.deployment.Sum()] = true
	}
	f.deployed = append(f.deployed, r)
	includeIn(f.reached, r.Plan)
	var written []render.Object
	for _, name := range r.Inputs {
		f.covered[name] = true
		if f.inputAt(name).deploys {
			_, content := f.input(name)
			written = append(written, render.AsWritten(name, content))
		}
	}
	if written == nil {
		return
	}
	objects, err := r.Render()
	if err != nil {
		r.Obstacle = err
		r.Incomplete = true
		objects = written
	} else {
		r.rendered = objects
	}
	for _, d := range f.planner.Deployments(objects, f.dir) {
		f.deploy(&rendering{Plan: d.Plan, deployment: d}, append(slices.Clip(above), r.Folder))
	}
}
