package revision

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/revision/internal/edit"
)

// Written is a file that [Revision.Write] changed.
type Written struct {
	File string `json:"file"` // its name in the file system
	// Action is "created", "edited" or "deleted".
	Action string `json:"action"`
}

// Write applies an accepted change to the files of its workspace: to all of them or,
// with an error, to none. The workspace must have been loaded from fsys with the
// given options, and root is the folder on disk that fsys stands for.
//
// Comments, order and untouched lines stay as they are. An added policy is copied
// to the folder that holds most of the others, and a retracted one is deleted.
func (v *Revision) Write(fsys fs.FS, root string, options ...reasoner.Option) ([]Written, error) {
	commit, err := v.Prepare(fsys, root, options...)
	if err != nil {
		return nil, err
	}
	return commit()
}

// Prepare is the slow part of [Revision.Write], and touches no file. The function that it returns writes them.
// A program that holds back signals while files are replaced need do so only for that call.
func (v *Revision) Prepare(fsys fs.FS, root string, options ...reasoner.Option) (func() ([]Written, error), error) {
	if !v.Accepted || v.before == nil {
		return nil, errors.New("the change is not accepted, so nothing is written")
	}
	load := func(fsys fs.FS) (*reasoner.Reasoner, error) {
		return reasoner.Load(fsys, append(slices.Clip(options), reasoner.AllowEmpty())...)
	}
	loadEdited := func(edited fs.FS) (*facts.State, error) {
		r, err := load(edited)
		if err != nil {
			return nil, err
		}
		return r.Facts(), samePolicies(v.after, r)
	}
	w := edit.Workspace{FS: fsys, Dir: v.before.Dir(), State: v.before.Facts(), Load: loadEdited}
	for _, f := range v.before.Files() {
		w.Files = append(w.Files, edit.File{Name: f.Name, Format: f.Format})
	}
	plan, err := edit.Prepare(w, v.netEdit(fsys))
	if err != nil {
		return nil, err
	}
	// The verdict holds only for the files that it was reached on. From here on, Commit watches them.
	if now, err := load(fsys); err != nil || now.Hash() != v.before.Hash() {
		changed := errors.New("the workspace has changed since it was read, so nothing is written; try again")
		return nil, errors.Join(changed, err)
	}
	return func() ([]Written, error) { return commitPlan(plan, root) }, nil
}

func commitPlan(plan *edit.Plan, root string) ([]Written, error) {
	if err := plan.Commit(root); err != nil {
		return nil, err
	}
	written := make([]Written, len(plan.Files))
	for i, f := range plan.Files {
		written[i] = Written{File: f.Name, Action: "edited"}
		switch {
		case f.Old == nil:
			written[i].Action = "created"
		case f.New == nil:
			written[i].Action = "deleted"
		}
	}
	return written, nil
}

// samePolicies catches a policy that was put where the workspace does not look.
func samePolicies(want, got *reasoner.Reasoner) error {
	ids := func(r *reasoner.Reasoner) (all []string) {
		for _, p := range r.Policies() {
			all = append(all, p.ID)
		}
		return all
	}
	if !slices.Equal(ids(want), ids(got)) {
		return fmt.Errorf("it would have the policies %v, not %v; "+
			"the workspace must read the whole folder of its policies", ids(got), ids(want))
	}
	return nil
}

// netEdit leaves out the steps that later ones undo.
func (v *Revision) netEdit(fsys fs.FS) edit.Edit {
	e := edit.Edit{Create: map[string][]byte{}}
	e.Remove, e.Add = facts.Difference(v.before.Facts(), v.after.Facts())
	e.Add = append(e.Add, leftBare(v.before.Facts(), v.after.Facts(), e.Remove)...)
	kept := map[string]bool{}
	for _, p := range v.after.Policies() {
		for _, file := range p.Files {
			kept[file] = v.policies[file] == nil
		}
	}
	for _, p := range v.before.Policies() {
		e.Delete = append(e.Delete, slices.DeleteFunc(p.Files, func(file string) bool { return kept[file] })...)
	}
	for _, file := range slices.Sorted(maps.Keys(v.policies)) {
		e.Create[v.policyPath(fsys, file, e)] = v.policies[file]
	}
	return e
}

// policyPath returns the name under which an added policy is kept.
func (v *Revision) policyPath(fsys fs.FS, file string, e edit.Edit) string {
	stem := strings.TrimSuffix(strings.TrimSuffix(path.Base(file), ".rego"), "_test")
	for _, old := range e.Delete {
		if path.Base(old) == stem+".rego" && e.Create[old] == nil {
			return old
		}
	}
	folder := "policies"
	counts := map[string]int{}
	for _, p := range v.before.Policies() {
		dir := path.Dir(p.Source.File)
		counts[dir]++
		if fs.ValidPath(dir) && cmp.Or(counts[dir]-counts[folder], cmp.Compare(folder, dir)) > 0 {
			folder = dir
		}
	}
	name := path.Join(folder, stem+".rego")
	for n := 2; ; n++ {
		if _, err := fs.Lstat(fsys, path.Join(v.before.Dir(), name)); err != nil && e.Create[name] == nil {
			return name
		}
		name = path.Join(folder, fmt.Sprintf("%s_%d.rego", stem, n))
	}
}
