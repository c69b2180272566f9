package workspace

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// find returns the files of the workspace. It reads the settings first, as they say what to walk.
func (s *Survey) find(roots []entry) ([]*file, error) {
	settings, ok := s.settingsAtTop(roots)
	if !ok {
		files := s.walk(roots, ".")
		settings, ok = shallowestSettings(files)
		if !ok {
			return files, nil
		}
	}
	named, err := s.readSettings(settings)
	if err != nil {
		return nil, err
	}
	home := path.Dir(settings.path)
	settings.named = true
	files := s.walk(slices.Concat(roots, named.sources, named.declared, []entry{settings}), home)
	files = s.keepSources(files, named.sources, slices.Concat(roots, named.declared), home)
	for _, f := range files {
		if kindOf(f.path) == settingsFile && f.real != settings.real {
			f.err = f.errorf("a workspace has one file of settings, and %s is the first; "+
				"merge them, exclude this folder there, or choose one folder with -w", s.settings.Source)
		}
	}
	return files, nil
}

// settingsAtTop spares a walk through folders that the settings would exclude.
func (s *Survey) settingsAtTop(roots []entry) (entry, bool) {
	for _, root := range roots {
		if !root.folder && kindOf(root.path) == settingsFile {
			return root, true
		}
		for _, name := range settingsNames {
			e := s.locate(path.Join(root.path, name), root.real, name)
			if root.folder && e.err == nil && !e.folder {
				return e, true
			}
		}
	}
	return entry{}, false
}

func shallowestSettings(files []*file) (entry, bool) {
	candidates := slices.DeleteFunc(slices.Clone(files), func(f *file) bool {
		return f.err != nil || kindOf(f.path) != settingsFile
	})
	if len(candidates) == 0 {
		return entry{}, false
	}
	shallowest := slices.MinFunc(candidates, func(a, b *file) int {
		return cmp.Compare(strings.Count(a.path, "/"), strings.Count(b.path, "/"))
	})
	return shallowest.entry, true
}

// keepSources drops the rest of home, the settings' folder, once sources names a part of it.
// It says which Rego is left out, as a forgotten policy could hold a denial.
func (s *Survey) keepSources(files []*file, sources, roots []entry, home string) []*file {
	partOfHome := func(e entry) bool {
		steps := strings.Split(relative(e.path, home), "/")
		return inside(e.path, home) && !slices.ContainsFunc(steps, skippedFolder)
	}
	if !slices.ContainsFunc(sources, partOfHome) {
		return files
	}
	// What the user names on the command line is read in any case.
	named := slices.DeleteFunc(slices.Clone(roots), func(e entry) bool { return inside(home, e.path) })
	sources = slices.Concat(sources, named)
	s.walker.unlisted = func(e entry) bool {
		listed := slices.ContainsFunc(sources, func(source entry) bool {
			return inside(e.path, source.path) || inside(e.real, source.real)
		})
		ownSettings := kindOf(e.path) == settingsFile && path.Dir(e.path) == home
		return !listed && !e.named && !ownSettings && inside(e.path, home)
	}
	s.leftOut = slices.DeleteFunc(s.leftOut, func(u Unread) bool {
		return s.walker.unlisted(entry{path: path.Join(s.dir, u.Source.File)})
	})
	return slices.DeleteFunc(files, func(f *file) bool {
		if !s.walker.unlisted(f.entry) {
			return false
		}
		s.excluded = append(s.excluded, f.entry)
		if kindOf(f.path) == regoFile {
			input, content := s.input(f.path)
			s.leftOut = append(s.leftOut, Unread{
				Source:        f.source(),
				Why:           "it is not under sources in " + s.settings.Source.File + "; add it there, or to exclude",
				BearsOnAccess: bearsOnAccess(f.path, content),
				Sum:           input.Sum,
			})
		}
		return true
	})
}

// leavesOut reports whether the settings leave a file out, by exclude or by sources.
func (s *Survey) leavesOut(at string) bool {
	unlisted := s.walker.unlisted != nil && mayHoldAccess(at) && s.walker.unlisted(entry{path: at})
	return unlisted || s.walker.excludes(at)
}
