package locate

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Base returns what --base names: a git revision, or else a folder or a file. The workspace may be absent there.
func (q Request) Base(ctx context.Context, name string) (*Location, error) {
	if exists(name) && q.refuseAmbiguous(ctx, name) == nil {
		base, err := q.basePath(name)
		if err == nil {
			base.MayBeAbsent = true
		}
		return base, err
	}
	if onlyPath(name) {
		return q.side(ctx, name)
	}
	return q.Revision(ctx, name)
}

// basePath opens a path that the work tree is compared with. The path is either another checkout, within which
// the -w list selects as it does in a revision, or an older copy of the workspace itself.
func (q Request) basePath(name string) (*Location, error) {
	holdsPath := func(typed string) bool { return filepath.IsLocal(typed) && exists(filepath.Join(name, typed)) }
	_, err := os.Lstat(filepath.Join(name, ".git"))
	isCheckout := err == nil
	if isCheckout || isFolder(name) && slices.ContainsFunc(q.paths(), holdsPath) {
		return q.inPath(name)
	}
	selected := q.paths()
	q.Paths = nil
	base, err := q.inPath(name)
	if err == nil && !slices.Equal(selected, []string{"."}) {
		base.InPlaceOf = strings.Join(selected, ", ")
	}
	return base, err
}

// Absent returns those of Paths that are not there.
func (p *Location) Absent() []string {
	var absent []string
	for i, name := range p.Paths {
		if p.lacks(i) {
			absent = append(absent, name)
		}
	}
	return absent
}
