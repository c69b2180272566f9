package workspace

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// ReadSole is for a caller that can take only one target. It reads the target "." or the only one. Failing
// that it reads the targets as one, if that mixes up nothing.
func (s *Survey) ReadSole() (*Contents, error) {
	targets := s.Targets()
	if len(targets) == 1 || targets[0].Kind == WorkspaceTarget && targets[0].Name == WorkspaceName {
		return s.Read(targets[0])
	}
	names := wording.List(s.targetNames(), 10)
	ambiguous := fmt.Errorf("there are several targets, which share no roles: %s; choose one with --target", names)
	together := &Target{Name: WorkspaceName, Kind: WorkspaceTarget, shared: s.base.shared}
	for _, t := range targets {
		if t.Kind != CasbinTarget {
			return nil, ambiguous
		}
		together.files = append(together.files, t.files...)
	}
	if s.shareSubjects(targets) {
		return nil, ambiguous
	}
	contents, err := s.Read(together)
	if err != nil {
		return nil, err
	}
	notice := facts.Notice{Message: "these targets have no name in common, and are read as one: " + names}
	contents.Notices = slices.Insert(contents.Notices, 0, notice)
	return contents, nil
}

// shareSubjects reports whether a user or role of one target could get something from another.
func (s *Survey) shareSubjects(targets []*Target) bool {
	owners := map[string]*Target{}
	for _, t := range targets {
		contents, err := s.Read(&Target{files: t.files})
		if err != nil {
			continue // Reading them together will say what is wrong.
		}
		for _, f := range slices.Concat(contents.Facts...) {
			owner := owners[f.Subject]
			if f.Kind == facts.Includes || owner != nil && owner != t {
				return true
			}
			owners[f.Subject] = t
		}
	}
	return false
}
