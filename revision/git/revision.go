package git

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// ErrUnknownRevision is wrapped by the error for a name that stands for no commit.
var ErrUnknownRevision = errors.New("unknown git revision")

// Commit is a resolved revision. Its zero value is the empty state before the first commit.
type Commit struct{ id string }

// String returns the commit's full id, or "" before the first commit.
func (c Commit) String() string { return c.id }

const unshallowHint = "this clone is shallow, so fetch the history with `git fetch --unshallow` (fetch-depth: " +
	"0 for actions/checkout, GIT_DEPTH: 0 on GitLab)"

var (
	objectID   = regexp.MustCompile(`^[0-9a-f]{40,64}$`)
	branchName = regexp.MustCompile(`^\w[\w./-]*$`)
)

// Resolve returns the commit that a revision such as main or HEAD~1 names.
func (r *Repository) Resolve(ctx context.Context, revision string) (Commit, error) {
	// Git would take a leading dash for an option, and a leading caret for "not".
	if revision == "" || strings.ContainsAny(revision[:1], "-^") || strings.ContainsFunc(revision, unicode.IsControl) {
		return Commit{}, fmt.Errorf("%w %q", ErrUnknownRevision, revision)
	}
	id, err := r.output(ctx, "rev-parse", "--verify", "--quiet", revision+"^{commit}")
	switch {
	case err == nil && objectID.MatchString(id):
		return Commit{id}, nil
	case err != nil && !isNotFound(err):
		return Commit{}, err
	case (revision == "HEAD" || revision == "@") && r.unborn(ctx):
		return Commit{}, nil
	}
	return Commit{}, fmt.Errorf("%w %q%s", ErrUnknownRevision, revision, r.howToFetch(ctx, revision))
}

// MergeBase returns the commit at which two revisions parted: the old side of A...B.
func (r *Repository) MergeBase(ctx context.Context, a, b string) (Commit, error) {
	first, err := r.Resolve(ctx, a)
	if err != nil {
		return Commit{}, err
	}
	second, err := r.Resolve(ctx, b)
	if err != nil || first.id == "" || second.id == "" {
		return Commit{}, err
	}
	id, err := r.output(ctx, "merge-base", first.id, second.id)
	switch {
	case !isNotFound(err):
		return Commit{id}, err
	case r.shallow(ctx):
		return Commit{}, fmt.Errorf("cannot find where %q and %q parted; %s", a, b, unshallowHint)
	}
	return Commit{}, fmt.Errorf("%q and %q have no commit in common; compare them directly, with two dots", a, b)
}

// unborn reports whether HEAD is a branch without commits, as opposed to a damaged one.
func (r *Repository) unborn(ctx context.Context) bool {
	if _, err := r.output(ctx, "symbolic-ref", "--quiet", "HEAD"); err != nil {
		return false
	}
	_, err := r.output(ctx, "rev-parse", "--verify", "--quiet", "HEAD")
	return isNotFound(err)
}

func (r *Repository) shallow(ctx context.Context) bool {
	answer, _ := r.output(ctx, "rev-parse", "--is-shallow-repository")
	return answer == "true"
}

// howToFetch is the way out of an unknown revision, where there is one.
func (r *Repository) howToFetch(ctx context.Context, revision string) string {
	isBranch := branchName.MatchString(revision) && !objectID.MatchString(revision)
	if isBranch {
		if _, err := r.output(ctx, "rev-parse", "--verify", "--quiet", "refs/remotes/origin/"+revision); err == nil {
			return fmt.Sprintf("; did you mean %q?", "origin/"+revision)
		}
	}
	switch {
	case !r.shallow(ctx):
		return ""
	case isBranch:
		// A shallow clone follows one branch, so deepening it would not bring another.
		branch := strings.TrimPrefix(revision, "origin/")
		return fmt.Sprintf("; this clone is shallow, "+
			"so run `git fetch --unshallow origin %[1]s:refs/remotes/origin/%[1]s` and name origin/%[1]s", branch)
	}
	return "; " + unshallowHint
}
