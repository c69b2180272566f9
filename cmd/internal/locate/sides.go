package locate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/proviso/proviso/revision/git"
)

// Sides returns the two sides of `diff [OLD [NEW]]`. Each argument is a path or a
// revision, within which the -w list selects; a single one may be A..B or A...B.
// OLD defaults to HEAD and NEW to the work tree.
//
// At most one side is let off for holding nothing, so a mistyped workspace never
// compares as unchanged.
func (q Request) Sides(ctx context.Context, args []string) (before, after *Location, err error) {
	switch {
	case len(args) > 2:
		return nil, nil, errors.New("a diff has two sides, OLD and NEW; select within them with -w")
	case slices.Contains(q.Paths, "-"):
		return nil, nil, errors.New("-w - cannot select within the sides of a diff; give - as OLD or NEW")
	case len(args) == 2 && args[0] == "-" && args[1] == "-":
		return nil, nil, errors.New("only one side of a diff can be standard input")
	}
	before, after, err = q.openSides(ctx, args)
	if err == nil {
		err = q.allowAbsence(before, after)
	}
	if err != nil {
		return nil, nil, errors.Join(err, before.Close(), after.Close())
	}
	return before, after, nil
}

func (q Request) openSides(ctx context.Context, args []string) (before, after *Location, err error) {
	switch {
	case len(args) == 0:
		before, err = q.Revision(ctx, "HEAD")
	case len(args) == 1 && isRange(args[0]) && !exists(args[0]):
		return q.openRange(ctx, args[0])
	case len(args) == 1 && args[0] != "-" && exists(args[0]):
		if err = q.refuseAmbiguous(ctx, args[0]); err == nil {
			before, err = q.basePath(args[0])
		}
	default:
		before, err = q.side(ctx, args[0])
	}
	switch {
	case err != nil:
	case len(args) == 2:
		after, err = q.side(ctx, args[1])
	default:
		after, err = q.onDisk("work tree", true)
	}
	return before, after, err
}

func (q Request) openRange(ctx context.Context, span string) (before, after *Location, err error) {
	from, to := ends(span)
	before, err = q.Revision(ctx, from)
	if err == nil {
		after, err = q.Revision(ctx, to)
	}
	return before, after, err
}

// ends returns the revisions that a range compares.
func ends(span string) (from, to string) {
	from, to, _ = strings.Cut(span, "..")
	if rest, ok := strings.CutPrefix(to, "."); ok {
		from = span
		to = rest
	}
	return cmp.Or(from, "HEAD"), cmp.Or(to, "HEAD")
}

// onlyPath reports whether a name is spelled as no revision can be.
func onlyPath(name string) bool {
	parts := strings.Split(filepath.ToSlash(name), "/")
	return filepath.IsAbs(name) || slices.Contains(parts, ".") || slices.Contains(parts, "..") ||
		strings.HasSuffix(name, "/")
}

func isRange(name string) bool { return strings.Contains(name, "..") && !onlyPath(name) }

func exists(name string) bool {
	_, err := os.Stat(name)
	return !missing(err)
}

// side opens one argument, as a path or as a revision.
func (q Request) side(ctx context.Context, name string) (*Location, error) {
	switch {
	case name == "-" || exists(name):
		if err := q.refuseAmbiguous(ctx, name); err != nil {
			return nil, err
		}
		return q.inPath(name)
	case onlyPath(name):
		return nil, fmt.Errorf("%s: no such file or folder", name)
	case isRange(name):
		return nil, fmt.Errorf("the range %q names both sides; give it alone", name)
	}
	p, err := q.Revision(ctx, name)
	if errors.Is(err, git.ErrUnknownRevision) || errors.Is(err, errNoRepository) {
		err = fmt.Errorf("no file or folder is named %q, and %w", name, err)
	}
	return p, err
}

// refuseAmbiguous is for a name that exists as a path.
func (q Request) refuseAmbiguous(ctx context.Context, name string) error {
	repo, _, _ := q.repository()
	if repo == nil || onlyPath(name) {
		return nil
	}
	from := name
	to := name
	if isRange(name) {
		from, to = ends(name)
	}
	for _, revision := range slices.Compact([]string{from, to}) {
		_, err := resolve(ctx, repo, revision)
		if errors.Is(err, git.ErrUnknownRevision) || errors.Is(err, exec.ErrNotFound) {
			return nil
		} else if err != nil {
			const format = "cannot tell whether %q is also a git revision; write ./%s for the path: %w"
			return fmt.Errorf(format, name, name, err)
		}
	}
	const format = "%q is both a path and a git revision; write ./%[2]s for the path or %[2]s^{commit} for the revision"
	return fmt.Errorf(format, name, name)
}

// inPath applies the -w list within a side that is a path.
func (q Request) inPath(side string) (*Location, error) {
	selected := q.paths()
	q.Paths = nil
	for _, name := range selected {
		switch {
		case filepath.Clean(name) == "." && name != "":
			q.Paths = append(q.Paths, side)
		case side == "-" || !isFolder(side) || !filepath.IsLocal(name):
			const format = "-w %s cannot select within %s; it must be a relative path inside a folder"
			return nil, fmt.Errorf(format, name, side)
		default:
			q.Paths = append(q.Paths, side+string(filepath.Separator)+name)
		}
	}
	return q.onDisk(side, true)
}

// lacks reports whether a path is not there. A link that leads nowhere is there,
// and is the loader's to refuse.
func (p *Location) lacks(i int) bool {
	if p.Paths[i] == "." && p.Root == "" {
		entries, err := fs.ReadDir(p.FS, ".")
		return err == nil && len(entries) == 0
	}
	_, err := fs.Lstat(p.FS, p.Paths[i])
	return missing(err)
}

func (p *Location) lacksAny() bool { return len(p.Absent()) > 0 }

// allowAbsence decides which side may be absent, and refuses a path that neither has.
func (q Request) allowAbsence(before, after *Location) error {
	for i, typed := range q.paths() {
		if after.lacks(i) && (before.InPlaceOf != "" || before.lacks(i)) {
			const format = "%s is in neither %s nor %s; name the workspace with -w"
			return fmt.Errorf(format, typed, before.Label, after.Label)
		}
	}
	// An old revision may well have the folder and no policy in it yet.
	after.MayBeAbsent = after.lacksAny()
	before.MayBeAbsent = before.lacksAny() || before.MayBeAbsent && !after.MayBeAbsent
	return nil
}
