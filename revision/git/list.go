package git

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

var (
	errSubmodule = errors.New("is a git submodule, whose files this repository does not hold; add it to exclude in proviso.yaml, or name it alone with -w")
	errUnmerged  = errors.New("has an unresolved merge conflict; resolve it and stage the result with git add")
)

// emptyTrees maps the id of the empty file to that of the empty tree, for SHA-1 and SHA-256.
var emptyTrees = map[string]string{
	"e69de29bb2d1d6434b8b29ae775ad8c2e48c5391":                         "4b825dc642cb6eb9a060e54bf8d69288fbee4904",
	"473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813": "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321",
}

// entry is one line of a listing.
type entry struct {
	path, mode, id string
	unmerged       bool
}

// Tree returns the files of a commit, from the root of the repository.
// The context bounds every later read.
func (r *Repository) Tree(ctx context.Context, commit Commit) (*FS, error) {
	if commit.id == "" {
		return r.newFS(ctx, nil), nil
	}
	entries, err := r.list(ctx, 2, "ls-tree", "-r", "-z", "--full-tree", commit.id)
	if err != nil {
		return nil, err
	}
	return r.newFS(ctx, entries), nil
}

// Index returns the files that a commit made now would hold. Inside a hook that
// is the index which git names in GIT_INDEX_FILE. The context bounds every later read.
func (r *Repository) Index(ctx context.Context) (*FS, error) {
	entries, err := r.list(ctx, 1, "ls-files", "--stage", "-z")
	if err == nil {
		entries, err = r.dropIntended(ctx, entries)
	}
	if err != nil {
		return nil, err
	}
	return r.newFS(ctx, entries), nil
}

// list reads "mode type id\tpath" or "mode id stage\tpath"; idField says which.
func (r *Repository) list(ctx context.Context, idField int, args ...string) ([]entry, error) {
	out, err := r.output(ctx, args...)
	if err != nil {
		return nil, err
	}
	var entries []entry
	for line := range strings.FieldsFuncSeq(out, isNUL) {
		head, path, _ := strings.Cut(line, "\t")
		fields := strings.Fields(head)
		if len(fields) != 3 || !objectID.MatchString(fields[idField]) || !fs.ValidPath(strings.ToValidUTF8(path, "_")) {
			return nil, fmt.Errorf("git %s: cannot read the entry %q; check the repository with git fsck", args[0], line)
		}
		entries = append(entries, entry{path, fields[0], fields[idField], idField == 1 && fields[2] != "0"})
	}
	return entries, nil
}

// dropIntended leaves out what `git add -N` only announced. The index lists such
// a file as empty, yet a commit would not hold it.
func (r *Repository) dropIntended(ctx context.Context, entries []entry) ([]entry, error) {
	var staged map[string]bool
	kept := entries[:0]
	for _, e := range entries {
		nothing, empty := emptyTrees[e.id]
		if empty && staged == nil {
			out, err := r.output(ctx, "diff-index", "--cached", "--ita-invisible-in-index", "--name-only", "-z", nothing, "--")
			if err != nil {
				return nil, err
			}
			staged = map[string]bool{}
			for path := range strings.FieldsFuncSeq(out, isNUL) {
				staged[path] = true
			}
		}
		if !empty || e.unmerged || staged[e.path] {
			kept = append(kept, e)
		}
	}
	return kept, nil
}

func isNUL(r rune) bool { return r == 0 }

// node is a file, link or folder.
type node struct {
	mode     fs.FileMode
	id       string
	children map[string]*node
	// fault is why its content cannot be read. The node is still listed, so that
	// whoever wants it gets an error and not a workspace with a hole.
	fault error
}

func newFolder() *node { return &node{mode: fs.ModeDir | 0o555, children: map[string]*node{}} }

// add puts an entry below the node.
func (n *node) add(e entry) {
	for part := range strings.SplitSeq(e.path, "/") {
		if n.children == nil { // a merge left a file and a folder of one name
			*n = *newFolder()
			n.fault = errUnmerged
		}
		if n.children[part] == nil {
			n.children[part] = newFolder()
		}
		n = n.children[part]
	}
	switch e.mode {
	case "160000":
		n.fault = errSubmodule
	case "120000":
		*n = node{mode: fs.ModeSymlink | 0o777, id: e.id}
	default:
		*n = node{mode: 0o444, id: e.id}
	}
	if e.unmerged {
		n.fault = errUnmerged
	}
}
