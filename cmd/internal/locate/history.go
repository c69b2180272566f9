package locate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/revision/git"
)

var errNoRepository = errors.New("is not in a git repository")

// Staged returns the workspace as the next commit would hold it.
func (q Request) Staged(ctx context.Context) (*Location, error) {
	p, err := q.inRepo("index", func(repo *git.Repository) (*git.FS, error) { return repo.Index(ctx) })
	if err != nil {
		return nil, err
	}
	for i := range p.Paths {
		if p.lacks(i) {
			return nil, errors.Join(
				fmt.Errorf("%s is not in the index; stage it with git add", q.paths()[i]),
				p.Close(),
			)
		}
	}
	return p, nil
}

// Revision returns the workspace as a commit holds it, to compare with: it may be
// absent there. A...B names the commit at which A and B parted; either defaults to HEAD.
func (q Request) Revision(ctx context.Context, revision string) (*Location, error) {
	p, err := q.inRepo(revision, func(repo *git.Repository) (*git.FS, error) {
		commit, err := resolve(ctx, repo, revision)
		if err != nil {
			return nil, err
		}
		return repo.Tree(ctx, commit)
	})
	if err == nil {
		p.MayBeAbsent = true
	}
	return p, err
}

func resolve(ctx context.Context, repo *git.Repository, revision string) (git.Commit, error) {
	if a, b, ok := strings.Cut(revision, "..."); ok {
		return repo.MergeBase(ctx, cmp.Or(a, "HEAD"), cmp.Or(b, "HEAD"))
	}
	return repo.Resolve(ctx, revision)
}

func (q Request) inRepo(label string, open func(*git.Repository) (*git.FS, error)) (*Location, error) {
	repo, names, err := q.repository()
	if err != nil {
		return nil, fmt.Errorf("cannot read %q: %w", label, err)
	}
	tree, err := open(repo)
	if err != nil {
		return nil, err
	}
	found := &Location{FS: tree, Paths: names, Repo: repo.Root(), Label: label, Typed: q.Paths, closer: tree}
	return found.withDir(), nil
}

// repository returns the one repository that holds the -w list, and the list as names in it.
func (q Request) repository() (*git.Repository, []string, error) {
	if slices.Contains(q.Paths, "-") {
		return nil, nil, fmt.Errorf("standard input %w", errNoRepository)
	}
	var namedPaths []namedPath
	var names []string
	for _, typed := range q.paths() {
		s, err := statPath(typed)
		if err != nil {
			return nil, nil, err
		}
		if s.repo == nil {
			return nil, nil, fmt.Errorf("%s %w", s.path, errNoRepository)
		}
		namedPaths = append(namedPaths, s)
		names = append(names, s.nameInRepo())
		if sharedRepo(namedPaths) == nil {
			return nil, nil, fmt.Errorf(
				"%s %w with %s; compare one repository at a time",
				typed,
				errNoRepository,
				namedPaths[0].typed,
			)
		}
	}
	return namedPaths[0].repo, names, nil
}
