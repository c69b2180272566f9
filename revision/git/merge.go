package git

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// MergeHeads returns the commits that are being merged into HEAD, if a merge is under way.
func (r *Repository) MergeHeads(ctx context.Context) ([]Commit, error) {
	file, err := r.output(ctx, "rev-parse", "--git-path", "MERGE_HEAD")
	if err != nil {
		return nil, err
	}
	if !filepath.IsAbs(file) {
		file = filepath.Join(r.root, file)
	}
	content, err := os.ReadFile(file)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	ids := strings.Fields(string(content))
	// Git runs the hook pre-merge-commit before it writes MERGE_HEAD. By then it has set a variable for each commit.
	if r.root == findRoot(".") {
		for _, entry := range r.env {
			name, _, _ := strings.Cut(entry, "=")
			if id, ok := strings.CutPrefix(name, "GITHEAD_"); ok {
				ids = append(ids, id)
			}
		}
	}
	slices.Sort(ids)
	var heads []Commit
	for _, id := range slices.Compact(ids) {
		if objectID.MatchString(id) {
			heads = append(heads, Commit{id})
		}
	}
	return heads, nil
}
