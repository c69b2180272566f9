package git

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
)

var (
	errSubmodule = errors.New("is a git submodule, whose files this repository does not hold; " +
		"add it to exclude in proviso.yaml, or name it alone with -w")
	errUnmerged = errors.New("has an unresolved merge conflict; resolve it and stage the result with git add")
)

// emptyTrees maps the id of the empty file to that of the empty tree, for SHA-1 and SHA-256.
var emptyTrees = map[string]string{emptyFileSHA1: emptyTreeSHA1, emptyFileSHA256: emptyTreeSHA256}

const (
	emptyFileSHA1   = "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391"
	emptyTreeSHA1   = "4b825dc642cb6eb9a060e54bf8d69288fbee4904"
	emptyFileSHA256 = "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813"
	emptyTreeSHA256 = "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321"
)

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
		entries, err = r.dropIntentToAdd(ctx, entries)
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
		validPath := fs.ValidPath(strings.ToValidUTF8(path, "_"))
		if len(fields) != 3 || !objectID.MatchString(fields[idField]) || !validPath {
			return nil, fmt.Errorf("git %s: cannot read the entry %q; check the repository with git fsck",
				args[0], line)
		}
		unmerged := idField == 1 && fields[2] != "0" // Only a file with a merge conflict has another stage.
		entries = append(entries, entry{path: path, mode: fields[0], id: fields[idField], unmerged: unmerged})
	}
	return entries, nil
}

// dropIntentToAdd leaves out what `git add -N` only announced. The index lists such
// a file as empty, yet a commit would not hold it.
func (r *Repository) dropIntentToAdd(ctx context.Context, entries []entry) ([]entry, error) {
	var staged map[string]bool
	kept := entries[:0]
	for _, e := range entries {
		emptyTree, empty := emptyTrees[e.id]
		if empty && staged == nil {
			out, err := r.output(ctx,
				"diff-index", "--cached", "--ita-invisible-in-index", "--name-only", "-z", emptyTree, "--")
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
