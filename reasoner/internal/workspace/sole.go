package workspace

import (
	"errors"
	"fmt"
	"path"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// ReadSole is for a caller that can take only one target. It reads the target "." or the only one. Failing
// that it reads the targets as one, if that mixes up nothing.
func (s *Survey) ReadSole() (*Contents, error) {
	targets := slices.DeleteFunc(s.Targets(), func(t *Target) bool { return t.Kind == OPATarget })
	if len(targets) == 0 {
		return nil, OnlyEntries(s.targetNames())
	}
	if targets[0].Kind != WorkspaceTarget && slices.ContainsFunc(targets, (*Target).isRendered) {
		return s.readSoleRendered(targets)
	}
	if len(targets) == 1 || targets[0].Kind == WorkspaceTarget && targets[0].Name == WorkspaceName {
		return s.Read(targets[0])
	}
	names := wording.List(s.targetNames(), 10)
	ambiguous := severalTargets(s.targetNames())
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

func severalTargets(names []string) error {
	const format = "there are several targets, which share no roles: %s; choose one with --target"
	return fmt.Errorf(format, wording.List(names, 10))
}

// readSoleRendered is [Survey.ReadSole] where only rendering tells which targets hold anything. If several do, and
// their manifests do not conflict, it reads those as they stand, and each kustomization has a warning of that.
func (s *Survey) readSoleRendered(targets []*Target) (*Contents, error) {
	var sole *Contents
	var soleErr error
	var names []string
	for _, t := range targets {
		contents, err := s.Read(t)
		if notRendered, ok := errors.AsType[*NotRenderedError](err); ok {
			s.unrendered = append(s.unrendered, t.UnreadInputs(notRendered.Why)...)
		} else if !errors.Is(err, ErrNoAccess) {
			sole = contents
			soleErr = err
			names = append(names, t.Name)
		}
		if len(names) > 1 {
			break
		}
	}
	if len(names) == 1 {
		return sole, soleErr
	}
	unrendered := &Target{Name: WorkspaceName, Kind: WorkspaceTarget, shared: s.base.shared}
	for _, f := range s.files {
		if f.Format == facts.FormatKubernetes && !f.vendored && !s.inChart(f) {
			unrendered.files = append(unrendered.files, f)
		}
	}
	contents, err := s.Read(unrendered)
	isChart := func(t *Target) bool { return t.Kind == HelmTarget }
	switch {
	case len(names) > 1 && (err != nil || slices.ContainsFunc(targets, isChart)):
		return nil, severalTargets(s.targetNames())
	case err != nil:
		return s.Read(s.base)
	}
	return contents, nil
}

func (s *Survey) inChart(f *file) bool {
	return withFolders(f.path, func(at string) bool {
		folder := path.Dir(at)
		return isChartPart(f.path, folder) && s.fileAt(path.Join(folder, "Chart.yaml")) != nil
	})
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
