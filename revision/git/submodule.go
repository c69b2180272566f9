package git

import (
	"context"
	"strings"
)

const submoduleMode = "160000"

// Submodule returns the commit that the submodule in a folder is at, or "" if the folder is none.
func (f *FS) Submodule(folder string) string {
	n, err := f.find(folder, false)
	if err != nil || !n.mode.IsDir() {
		return ""
	}
	return n.id
}

// Submodule returns the commit that the submodule in a folder of the work tree is at: the one that is
// checked out, or else the one that is staged. It returns "" if the folder is none, or git cannot tell.
func (r *Repository) Submodule(ctx context.Context, folder string) string {
	// The line starts with a sign for the state of the checkout, and then the commit.
	status, err := r.output(ctx, "--literal-pathspecs", "submodule", "status", "--", folder)
	fields := strings.Fields(strings.TrimLeft(status, "-+"))
	if err != nil || len(fields) == 0 || !objectID.MatchString(fields[0]) {
		return ""
	}
	return fields[0]
}
