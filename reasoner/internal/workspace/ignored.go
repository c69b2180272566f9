package workspace

import (
	"path"
	"slices"
)

// ignoringFS is a work tree that knows which of its files can never be part of a commit.
type ignoringFS interface {
	// Ignored returns those of the names that git ignores and does not track.
	Ignored(names []string) []string
}

// withoutIgnored drops what lies in a virtual environment, a cache or the like. No revision has
// such a file, so each would count as changed in every diff with the work tree.
func (s *Survey) withoutIgnored(all []Unread) []Unread {
	fsys, ok := s.fsys.(ignoringFS)
	if !ok || !slices.ContainsFunc(all, func(u Unread) bool { return u.BearsOnAccess }) {
		return all
	}
	names := []string{s.dir}
	for _, u := range all {
		names = append(names, path.Join(s.dir, u.Source.File))
	}
	ignored := map[string]bool{}
	for _, name := range fsys.Ignored(names) {
		ignored[name] = true
	}
	// Whoever names an ignored folder, such as one of rendered output, means its files.
	if ignored[s.dir] && s.dir != "." {
		return all
	}
	return slices.DeleteFunc(all, func(u Unread) bool { return ignored[path.Join(s.dir, u.Source.File)] })
}
