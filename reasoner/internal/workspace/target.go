package workspace

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// TargetKind says how a target is found and read.
type TargetKind string

// The kinds of target.
const (
	WorkspaceTarget TargetKind = "workspace" // facts, policies, loose manifests and a lone Casbin model
	ManifestsTarget TargetKind = "manifests" // one of several installs that define an object in different ways
	CasbinTarget    TargetKind = "casbin"    // one of several models
	KustomizeTarget TargetKind = "kustomize"
	HelmTarget      TargetKind = "helm"
	OPATarget       TargetKind = "opa"
)

// WorkspaceName is the name of the target that holds what no other target does.
const WorkspaceName = "."

// Target is one thing that is deployed and decides on its own. Targets never share roles.
type Target struct {
	Name string
	Kind TargetKind
	// Source is the file that defines it, such as a Chart.yaml. It may be empty.
	Source facts.Source
	// Standalone is set if the workspace's own facts and policies do not apply on top of it.
	Standalone bool
	// OnRequest is set if it is a target only when named, as a base of other kustomizations is.
	OnRequest bool
	// Program is set for an OPA policy.
	Program *opa.Program
	// Expectations are those about that policy.
	Expectations []facts.Expectation

	// files are handed to the table of readers as they stand.
	files []*file
	// inputs are all else that the target depends on. A diff skips a target whose files and inputs are unchanged.
	inputs []File
	// render makes something of the inputs, before the files of each format are read together.
	// It may return [ErrNoAccess] or a [*NotRenderedError].
	render func(*targetReader) error

	// embedded are the inputs that are only copied into a ConfigMap or Secret, and so still count as unread.
	embedded []string
	// refersOutside is set if it yields no RBAC itself, and may name a chart or base that does.
	refersOutside bool
	// unreadOutput is what rendering it gave that may bear on access, and is not read.
	unreadOutput []Unread

	shared []*file   // the workspace's own facts, policies and settings
	trial  *Contents // what a trial read gave, kept for the first [Survey.Read]
}

// ErrNoAccess is the error of a target that turns out to hold nothing about access, and so is no target.
var ErrNoAccess = errors.New("it yields no roles or bindings")

// NotRenderedError is the error of a target that Proviso has no means to render. Its inputs count as unread.
type NotRenderedError struct{ Why string }

func (e *NotRenderedError) Error() string { return e.Why }

// OwnFiles returns the files that feed the target, less those that apply to every target.
func (t *Target) OwnFiles() []File {
	all := slices.Clone(t.inputs)
	for _, f := range t.files {
		all = append(all, f.File)
	}
	return sortedFiles(all)
}

// Files returns all the files that feed the target, sorted by name.
func (t *Target) Files() []File {
	all := t.OwnFiles()
	for _, f := range t.shared {
		all = append(all, f.File)
	}
	return sortedFiles(all)
}

// Sum identifies the names and contents of [Target.Files].
func (t *Target) Sum() [32]byte {
	sum := sha256.New()
	for _, f := range t.Files() {
		fmt.Fprintf(sum, "%q %x\n", f.Name, f.Sum)
	}
	if t.Program != nil {
		// The same files make another program with another entry, or with data mounted elsewhere.
		fmt.Fprintln(sum, t.Program.Ref, t.Program.UnknownData)
		for _, data := range t.Program.DataFiles {
			fmt.Fprintf(sum, "%q %q\n", data.Name, data.Mount)
		}
	}
	return [32]byte(sum.Sum(nil))
}

func sortedFiles(files []File) []File {
	slices.SortStableFunc(files, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	return slices.CompactFunc(files, func(a, b File) bool { return a.Name == b.Name })
}
