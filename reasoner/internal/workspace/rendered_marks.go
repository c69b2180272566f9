package workspace

import (
	"path"
	"slices"

	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/render"
)

// This file tells from the text of its inputs whether a kustomization or chart can have to do with access.

// renderInput is a file that feeds a rendering, with what a search of its text tells.
type renderInput struct {
	File
	mayGrant bool
	refers   bool // it may name a base or chart outside the repository
	deploys  bool // it may hold an object of Flux or Argo CD
}

// disguises are the ways to arrive at an object of RBAC without spelling its kind.
var disguises = []mark{
	newMark("kind", `/kind\b|^\s*- kind\s*$|Paths?:.*\bkind\b|^kind:.*[{$]`),
	newMark("allowKindChange", ``),
	newMark("!!binary", ``),
	newMark(`\x`, `\\x[4-7]`),
	newMark(`\u00`, `\\u00[4-7]`),
	newMark(`\U00`, ``),
}

func mayGrant(content string) bool {
	return hasAccessMarks(content) || slices.ContainsFunc(disguises, func(m mark) bool { return m.in(content) })
}

func (f *renderFinder) inputAt(name string) renderInput {
	known, ok := f.inputs[name]
	if !ok {
		input, content := f.input(name)
		known = renderInput{File: input, deploys: render.MayDeploy(content)}
		known.mayGrant = mayGrant(content)
		known.refers = refersOutside(content)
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
	if r.deployment != nil && mayGrant(r.deployment.Settings) {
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
	return !isObjects || r.CopiesValues || f.inputAt(name).mayGrant || f.inputAt(name).refers
}
