package workspace

import (
	"path"
	"regexp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/render"
)

// This file tells from the text of its inputs whether a kustomization or chart can have to do with access.

// renderInput is a file that feeds a rendering, with what a search of its text tells.
type renderInput struct {
	File
	mayGrant bool
	deploys  bool // it may hold an object of Flux or Argo CD
}

// disguise finds the ways to arrive at an object of RBAC without spelling its kind.
var disguise = regexp.MustCompile(`(?m)/kind\b|allowKindChange|^\s*- kind\s*$|Paths?:.*\bkind\b|!!binary|` +
	`\\(?:x|u00|U000000)[4-7]|^kind:.*[{$]`)

func (f *renderFinder) inputAt(name string) renderInput {
	known, ok := f.inputs[name]
	if !ok {
		input, content := f.input(name)
		known = renderInput{File: input, deploys: render.MayDeploy(content)}
		known.mayGrant = hasAccessMarks(content) || disguise.MatchString(content) || refersOutside(content)
		f.inputs[name] = known
	}
	return known
}

// mayYieldAccess spares the rendering of what plainly has nothing to do with access.
// A template can compute any text, so a chart is rendered wherever that is possible.
func (f *renderFinder) mayYieldAccess(r *rendering) bool {
	if r.Incomplete || r.Tool == render.Helm && r.Obstacle == nil {
		return true
	}
	if r.deployment != nil && (hasAccessMarks(r.deployment.Settings) || disguise.MatchString(r.deployment.Settings)) {
		return true
	}
	return slices.ContainsFunc(r.Inputs, func(name string) bool {
		if r.Tool != render.Helm || f.inputAt(name).mayGrant {
			return f.inputAt(name).mayGrant
		}
		_, content := f.input(name)
		return path.Ext(name) == ".tgz" || path.Ext(name) != ".txt" && kubernetes.InsertsObjects(content)
	})
}

// mayBear reports whether a change to an input of something that cannot be rendered could change access.
func (f *renderFinder) mayBear(r *rendering, name string) bool {
	if r.Tool == render.Helm {
		return path.Ext(name) != ".md"
	}
	isObjects := has(r.Resources, name) || has(r.Embedded, name)
	return !isObjects || r.CopiesValues || f.inputAt(name).mayGrant
}
