// Package bundle writes a workspace as a bundle for a stock OPA.
//
// The policies go in as they were written, beside the Rego library, whose decision rules
// follow package decide. They are steered by two things that are made here: the plan, which is
// data about policies and settings, and the guards, which are rules that hold where the
// embedded engine would fail and a stock OPA would carry on.
package bundle

import (
	"archive/tar"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/workspace"
	"github.com/proviso/proviso/rego"
)

// files holds the contents of a bundle by name.
type files map[string][]byte

type manifest struct {
	Revision    string   `json:"revision"`
	Roots       []string `json:"roots"`
	RegoVersion int      `json:"rego_version"`
}

// Write writes the bundle as a gzipped tar archive, or nothing if a policy is refused.
func Write(w io.Writer, decider *decide.Decider, mutex workspace.Mutex, revision string) error {
	all, err := sources(decider.Set)
	if err != nil {
		return err
	}
	roots, rootsErr := rootsOf(decider.Set)
	plan, planErr := newPlan(decider, mutex)
	all["proviso/compiled.rego"], err = compile(decider.Set, all)
	if err := errors.Join(rootsErr, planErr, err); err != nil {
		return err
	}
	document, err := ast.JSON(decider.Store.Document())
	if err != nil {
		return err
	}
	document.(map[string]any)["proviso"].(map[string]any)["plan"] = plan
	for name, value := range map[string]any{"data.json": document, ".manifest": manifest{revision, roots, 1}} {
		if all[name], err = json.Marshal(value); err != nil {
			return err
		}
	}
	return all.archive(w)
}

func sources(set *policy.Set) (files, error) {
	all := files{}
	library, err := fs.Glob(rego.Library(), "*.rego")
	if err != nil {
		return nil, err
	}
	for _, name := range library {
		if all["proviso/"+name], err = fs.ReadFile(rego.Library(), name); err != nil {
			return nil, err
		}
	}
	for i, m := range set.Modules {
		// A file may lie above the workspace, or have come through a pipe.
		name := path.Join("workspace", m.File)
		if !fs.ValidPath(m.File) || path.Ext(name) != ".rego" {
			name = fmt.Sprintf("elsewhere/%d.rego", i)
		}
		all[name] = []byte(m.Text)
	}
	return all, nil
}

// rootsOf returns the parts of data that the bundle owns, so that an OPA can hold others beside it.
func rootsOf(set *policy.Set) ([]string, error) {
	roots := []string{"facts", "policies", "proviso"}
	var faults []error
	for _, m := range set.Modules {
		root := string(m.Parsed.Package.Path[1].Value.(ast.String))
		roots = append(roots, root)
		if root == "system" {
			faults = append(faults, facts.Errorf(policy.Place(m.Parsed.Package.Location),
				"%s cannot be bundled: an OPA takes its own access rules and log masks from data.system; "+
					"rename the package", m.Parsed.Package))
		}
	}
	slices.Sort(roots)
	return slices.Compact(roots), errors.Join(faults...)
}

func (f files) archive(w io.Writer) error {
	zipped := gzip.NewWriter(w)
	archive := tar.NewWriter(zipped)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		header := &tar.Header{Name: "/" + name, Mode: 0o600, Size: int64(len(f[name])), ModTime: time.Unix(0, 0)}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(f[name]); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), zipped.Close())
}

func refuse(p *policy.Policy, at facts.Source, why string) error {
	return facts.Errorf(at, "policy %s cannot be bundled: %s", p.ID, why)
}
