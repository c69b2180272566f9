package workspace

import (
	"io/fs"
	"path"
	"regexp"

	"github.com/proviso/proviso/reasoner/facts"
)

// submoduleFS is a file system that knows which commit a git submodule is at.
type submoduleFS interface {
	// Submodule returns "" if the folder is no submodule.
	Submodule(folder string) (commit string)
}

var submodulePath = regexp.MustCompile(`(?m)^\s*path\s*=\s*"?(.*?)"?\s*$`)

// isSubmodule is asked about a folder that is empty or cannot be listed.
func (s *Survey) isSubmodule(folder string) bool {
	for root := path.Dir(folder); ; root = path.Dir(root) {
		listing, _ := fs.ReadFile(s.fsys, path.Join(root, ".gitmodules")) // Most folders have none.
		for _, match := range submodulePath.FindAllSubmatch(listing, -1) {
			if path.Join(root, string(match[1])) == folder {
				return true
			}
		}
		if root == "." {
			return false
		}
	}
}

func (s *Survey) absentSubmodule(e entry) Unread {
	const why = "it is a git submodule whose files are not here; check it out, or exclude it in proviso.yaml"
	name := s.name(e.path)
	return Unread{Kind: UnreadModule, Source: facts.Source{File: name}, Why: why, BearsOnAccess: true}
}

// SubmoduleCommit returns the commit that a submodule is at, or "" if that is not known.
func (s *Survey) SubmoduleCommit(name string) string {
	if fsys, ok := s.fsys.(submoduleFS); ok {
		return fsys.Submodule(path.Join(s.dir, name))
	}
	return ""
}
