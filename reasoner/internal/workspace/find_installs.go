package workspace

import (
	"errors"
	"maps"
	"path"
	"regexp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// findInstalls makes the target "." of the loose manifests and a lone Casbin model. If the manifests define
// an object in several ways, the folder or file that holds each way becomes a target too.
func findInstalls(g *grouping) {
	loose := &Target{Name: WorkspaceName, Kind: WorkspaceTarget, files: g.free(isDeployed), shared: g.shared()}
	if len(loose.files) == 0 {
		return
	}
	// Most workspaces have no conflict, and are then read only this once.
	contents, err := g.read(loose)
	if err != nil && g.leaveForeignFaults(loose.files, err) {
		loose.files = g.free(isDeployed)
		contents, err = g.read(loose)
	}
	loose.trial = contents
	installs := installsIn(err)
	for _, name := range slices.Sorted(maps.Keys(installs)) {
		t := &Target{Name: name, Kind: ManifestsTarget}
		// What lies beside the installs, and conflicts with none, is part of each.
		for _, f := range loose.files {
			if f.Format == facts.FormatKubernetes && inside(name, installOf(f, installs)) {
				t.files = append(t.files, f)
			}
		}
		if holdsAccess(t.files, name, installs) {
			g.add(t)
		}
	}
	loose.files = slices.DeleteFunc(loose.files, func(f *file) bool { return installOf(f, installs) != WorkspaceName })
	alone := !slices.ContainsFunc(g.found, func(t *Target) bool { return !t.OnRequest })
	if alone || holdsAccess(loose.files, WorkspaceName, installs) {
		g.add(loose)
	}
}

// installsIn returns the folders and files that have to be kept apart to resolve the conflicts in an error.
func installsIn(err error) map[string]bool {
	installs := map[string]bool{}
	for _, conflict := range faultsOf[*kubernetes.ConflictError](err) {
		for i, variant := range conflict.Variants {
			for _, other := range slices.Concat(conflict.Variants[:i]...) {
				for _, place := range variant {
					if place.File != other.File {
						installs[branch(place.File, other.File)] = true
						installs[branch(other.File, place.File)] = true
					}
				}
			}
		}
	}
	return installs
}

// branch returns the highest folder of a file that does not hold another, or else the file.
func branch(name, other string) string {
	for folder := path.Dir(name); !inside(other, folder); folder = path.Dir(folder) {
		name = folder
	}
	return name
}

// installOf returns the innermost install that holds a manifest, or ".".
func installOf(f *file, installs map[string]bool) string {
	if f.Format != facts.FormatKubernetes {
		return WorkspaceName
	}
	name := f.Name
	for name != WorkspaceName && !installs[name] {
		name = path.Dir(name)
	}
	return name
}

// holdsAccess reports whether an install has a file of its own that is about access.
func holdsAccess(files []*file, name string, installs map[string]bool) bool {
	return slices.ContainsFunc(files, func(f *file) bool {
		return installOf(f, installs) == name && (f.Format == facts.FormatCasbin || hasAccessMarks(f.text))
	})
}

// leaveForeignFaults leaves unread the faulty files that are some other tool's business, and reports whether
// it found any.
func (g *grouping) leaveForeignFaults(files []*file, err error) (found bool) {
	faults := map[string]*facts.Error{}
	conflicts := map[error]bool{} // Those are resolved by keeping the installs apart.
	for _, conflict := range faultsOf[*kubernetes.ConflictError](err) {
		for _, fault := range conflict.Unwrap() {
			conflicts[fault] = true
		}
	}
	for _, fault := range slices.Backward(faultsOf[*facts.Error](err)) {
		if !conflicts[fault] {
			faults[fault.Source.File] = fault
		}
	}
	// Without Casbin's files there are only manifests, which cannot deny, so no answer becomes a wrong permit.
	casbinIsOptional := !g.hasOwnFiles() && slices.ContainsFunc(files, inFormats(facts.FormatKubernetes))
	for _, f := range files {
		fault := faults[f.Name]
		switch {
		case fault == nil || f.named:
		case f.Format == facts.FormatKubernetes && isForeignManifest(f):
			f.leaveUnread(fault)
			found = true
		case f.Format == facts.FormatCasbin && casbinIsOptional && (isCasbinModel(f) || fault.Source.Line == 0):
			for _, part := range g.free(inFormats(facts.FormatCasbin)) {
				if part == f {
					part.leaveUnread(fault)
				} else {
					part.leaveUnread(errors.New("it goes with " + f.Name + ", which is not read"))
				}
			}
			found = true
		}
	}
	return found
}

// isForeignManifest reports whether a manifest with a fault is a template or a sample, or has nothing
// to do with access. Any other is meant to be applied as it stands, so its fault is an error.
func isForeignManifest(f *file) bool {
	return placeholder.MatchString(f.text) || sampleFolder.MatchString(f.Name) ||
		!hasAccessMarks(f.text) && !factsKey.MatchString(f.text)
}

var (
	// placeholder finds, outside a comment line, what a template engine or a script is to replace.
	placeholder  = regexp.MustCompile(`(?m)^[^#\n]*(?:\{\{|\{%|\$\{|<%|: +(?:##\w+##|%\w+%|@\w+@))`)
	sampleFolder = regexp.MustCompile(`(?:^|/)(?:docs?|examples?|samples?|fixtures|tests?|e2e)/`)
)

// faultsOf returns every error of a type among joined errors.
func faultsOf[E error](err error) (all []E) {
	if fault, ok := err.(E); ok { //nolint:errorlint // This function does the unwrapping itself.
		return []E{fault}
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, inner := range joined.Unwrap() {
			all = append(all, faultsOf[E](inner)...)
		}
	}
	return all
}
