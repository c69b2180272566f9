package workspace

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/render"
)

// This file looks for what may bear on access in the places that the walk does not read.

// NewlyExcluded returns the files that may bear on access, and that only this survey's settings leave out.
func (s *Survey) NewlyExcluded(before *Survey) (all []Unread) {
	if slices.Equal(s.settings.Exclude, before.settings.Exclude) &&
		slices.Equal(s.settings.Sources, before.settings.Sources) {
		return nil
	}
	why := "this change leaves it out in " + s.settings.Source.File
	notNew := func(at string) bool {
		return !withFolders(at, s.leavesOut) || withFolders(path.Join(before.dir, s.name(at)), before.leavesOut)
	}
	for _, e := range slices.Concat(s.excluded, s.skipped) {
		all = append(all, s.search(e, notNew, why)...)
	}
	return all
}

// search returns the files at or below a place that may bear on access. Without a reason, it gives each its own.
func (s *Survey) search(place entry, leaveOut func(at string) bool, why string) (all []Unread) {
	files := []entry{place}
	if place.folder {
		files = s.filesBelow(place.path)
	}
	deployments := s.deploymentsAmong(files)
	for _, e := range files {
		if !mayHoldAccess(e.path) || s.fileAt(e.path) != nil || leaveOut(e.path) {
			continue
		}
		input, content := s.input(e.path)
		if !place.vendored && kindOf(e.path).isDocument() && refersOutside(content) {
			all = append(all, s.sourcesInUnread(e, input, content)...)
		}
		if !insideAny(e.path, deployments) && !bearsOnAccess(e.path, content) || s.isProposed(e.path) {
			continue
		}
		u := Unread{Source: facts.Source{File: input.Name}, Why: why, BearsOnAccess: true, Sum: input.Sum}
		switch {
		case why != "":
		case place.vendored || slices.ContainsFunc(strings.Split(relative(e.path, place.path), "/"), vendorFolder):
			u.Kind = UnreadVendored
			u.Why = errVendored.Error()
		case place.folder:
			u.Why = "hidden folders and changes/ are read only when named; add it to sources or exclude in proviso.yaml"
		default:
			u.Why = whyMarked
		}
		all = append(all, u)
	}
	return all
}

// sourcesInUnread returns the references to outside sources in a file that the walk does not read.
// Such a file may or may not be deployed, so only a change to them is worth a word.
func (s *Survey) sourcesInUnread(e entry, input File, content string) []Unread {
	found := s.outsideSources(&file{entry: e, File: input}, content)
	for i := range found {
		found[i].OnlyIfChanged = true
	}
	return found
}

// withFolders reports whether a test holds for a path or for one of its folders.
func withFolders(at string, test func(string) bool) bool {
	for ; at != "."; at = path.Dir(at) {
		if test(at) {
			return true
		}
	}
	return false
}

// isProposed reports whether a file is Rego that a change file beside it would add. It applies only once that
// is written.
func (s *Survey) isProposed(at string) bool {
	if kindOf(at) != regoFile {
		return false
	}
	siblings, _ := fs.ReadDir(s.fsys, path.Dir(at))
	return slices.ContainsFunc(siblings, func(d fs.DirEntry) bool {
		if path.Ext(d.Name()) != ".change" {
			return false
		}
		_, content := s.input(path.Join(path.Dir(at), d.Name()))
		return strings.Contains(content, path.Base(at))
	})
}

// isDeploymentMarker reports whether a file makes its folder a kustomization or a chart.
func isDeploymentMarker(at string) bool {
	return path.Base(at) == "Chart.yaml" || render.IsKustomization(at)
}

// deploymentsAmong returns the folders of the kustomizations and charts that may reach RBAC.
// A patch or a value in one can grant access, and have no mark of it.
func (s *Survey) deploymentsAmong(files []entry) (folders []string) {
	for _, marker := range files {
		if !isDeploymentMarker(marker.path) {
			continue
		}
		folder := path.Dir(marker.path)
		_, definition := s.input(marker.path)
		hasMarks := func(e entry) bool {
			if !inside(e.path, folder) || !mayHoldAccess(e.path) {
				return false
			}
			_, content := s.input(e.path)
			return hasAccessMarks(content)
		}
		if strings.Contains(definition, "../") || refersOutside(definition) || slices.ContainsFunc(files, hasMarks) {
			folders = append(folders, folder)
		}
	}
	return folders
}

// vendoredDeployments returns the files of such kustomizations and charts under vendor/ and the like.
func (s *Survey) vendoredDeployments() (all []Unread) {
	var vendored []entry
	for _, f := range s.files {
		if f.vendored && !f.claimed && f.Format == "" {
			vendored = append(vendored, f.entry)
		}
	}
	folders := s.deploymentsAmong(vendored)
	for _, e := range vendored {
		if insideAny(e.path, folders) {
			input, _ := s.input(e.path)
			all = append(all, Unread{
				Kind:          UnreadVendored,
				Source:        facts.Source{File: input.Name},
				Why:           errVendored.Error(),
				BearsOnAccess: true,
				Sum:           input.Sum,
			})
		}
	}
	return all
}

func insideAny(at string, folders []string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return inside(at, folder) })
}
