package locate

import (
	"context"
	"errors"
	"os"

	"github.com/proviso/proviso/revision/git"
)

// Checked is what `check` reads. Close it afterwards.
type Checked struct {
	*Location
	// Bases is empty without --base. It has each parent of a merge that is being committed.
	Bases []*Location
	// NoCommit says that pre-commit was run by hand. No commit is being made, so the base excuses nothing.
	NoCommit bool
}

// Checked opens the work tree or the index, and the base if one is named.
//
// `--staged --base HEAD` asks what the next commit brings, and is what a hook runs. The pre-commit tool runs
// that same command when nothing is staged, where it would compare HEAD with itself. So under that tool, the
// sides are those that it was asked about.
func (q Request) Checked(ctx context.Context, staged bool, base string) (*Checked, error) {
	underPreCommit := staged && os.Getenv("PRE_COMMIT") == "1"
	from := os.Getenv("PRE_COMMIT_FROM_REF")
	to := os.Getenv("PRE_COMMIT_TO_REF")
	c := &Checked{}
	var err error
	switch {
	case underPreCommit && from != "" && to != "":
		c.Location, err = q.Revision(ctx, to)
		if err == nil {
			c.MayBeAbsent = false
		}
		if base == "HEAD" {
			base = from + "..." + to
		}
	case underPreCommit && os.Getenv("GIT_INDEX_FILE") == "": // Git sets it for the hooks of a commit.
		// The tool has put unstaged edits aside, unless it was asked to look at them.
		c.Location, err = q.WorkTree()
		c.NoCommit = base == "HEAD"
	case staged:
		c.Location, err = q.Staged(ctx)
	default:
		c.Location, err = q.WorkTree()
	}
	if err == nil && base != "" {
		err = c.openBases(ctx, q, base, staged)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Checked) openBases(ctx context.Context, q Request, name string, staged bool) error {
	base, err := q.Base(ctx, name)
	if err != nil {
		return err
	}
	c.Bases = []*Location{base}
	if !staged || name != "HEAD" || base.Repo == "" {
		return nil
	}
	merged, err := git.Find(base.Repo).MergeHeads(ctx)
	if err != nil {
		return err
	}
	for _, commit := range merged {
		parent, err := q.Revision(ctx, commit.String())
		if err != nil {
			return err
		}
		c.Bases = append(c.Bases, parent)
	}
	return nil
}

// Close releases every side.
func (c *Checked) Close() error {
	faults := []error{c.Location.Close()}
	for _, base := range c.Bases {
		faults = append(faults, base.Close())
	}
	return errors.Join(faults...)
}
