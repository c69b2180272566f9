package workspace

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"
)

// walker collects the files below some roots.
type walker struct {
	*Survey
	home     string           // the folder of the settings, which exclude is relative to
	found    map[string]entry // by real path, so that a file counts once
	entered  map[string]bool  // whether as a vendored folder
	unlisted func(entry) bool // set if the setting sources leaves out a part of home
	links    []entry          // followed last, so that a file goes by its own name if it has one
}

func (s *Survey) walk(roots []entry, home string) []*file {
	w := walker{Survey: s, home: home, found: map[string]entry{}, entered: map[string]bool{}}
	s.walker = &w
	s.skipped = nil
	s.tests = nil
	s.excluded = nil
	s.leftOut = nil
	for _, root := range roots {
		w.visit(root)
	}
	for i := 0; i < len(w.links); i++ {
		w.visit(w.links[i])
	}
	return w.sortedFiles()
}

func (w *walker) visit(e entry) {
	if !e.folder {
		first, ok := w.found[e.real]
		if !ok || e.named && !first.named || first.vendored && !e.vendored {
			w.found[e.real] = e
		}
		return
	}
	// A folder of test data is entered again if it is named.
	asVendored, entered := w.entered[e.real]
	if entered && (e.vendored || !asVendored) {
		return
	}
	w.entered[e.real] = e.vendored
	children, err := fs.ReadDir(w.fsys, e.real)
	if len(children) == 0 && w.isSubmodule(e.real) {
		w.leftOut = append(w.leftOut, w.absentSubmodule(e))
		return
	}
	if err != nil {
		w.found[e.real] = entry{path: e.path, real: e.real, vendored: e.vendored, err: unreadable(err, false)}
	}
	for _, child := range children {
		w.child(e, child)
	}
}

func (w *walker) child(parent entry, d fs.DirEntry) {
	name := d.Name()
	e := entry{
		path:    path.Join(parent.path, name),
		real:    path.Join(parent.real, name),
		folder:  d.IsDir(),
		special: !d.IsDir() && !d.Type().IsRegular(),
	}
	if w.excludes(e.path) {
		w.excluded = append(w.excluded, e)
		return
	}
	link := d.Type()&fs.ModeSymlink != 0
	if link {
		e = w.locate(e.path, parent.real, name)
	}
	e.vendored = parent.vendored || e.folder && vendorFolder(name)
	// A link that cannot be followed may well stand for a folder of policies.
	asFolder := e.folder || e.err != nil && kindOf(name) == unknownKind
	switch {
	case name == ".git":
	case !asFolder && strings.HasSuffix(name, "_test.rego"):
		w.tests = append(w.tests, e)
	case asFolder && skippedFolder(name), !asFolder && (kindOf(name) == unknownKind || skippedFile(name)):
		if e.folder || mayHoldAccess(name) {
			w.skipped = append(w.skipped, e)
		}
	case link:
		w.links = append(w.links, e)
	default:
		w.visit(e)
	}
}

// skippedFolder reports whether a folder is read only when it is named.
func skippedFolder(name string) bool {
	return name == "changes" || name != "." && strings.HasPrefix(name, ".")
}

// skippedFile reports whether a file is a test, or what editors, Excel and macOS leave beside a file.
func skippedFile(name string) bool {
	return strings.HasSuffix(name, "_test.rego") ||
		strings.HasPrefix(name, "._") || strings.HasPrefix(name, ".#") || strings.HasPrefix(name, "~$")
}

func (w *walker) sortedFiles() []*file {
	var files []*file
	for _, e := range w.found {
		f := &file{entry: e, File: File{Name: w.name(e.path)}}
		if e.err != nil {
			f.err = f.errorf("%v", e.err)
		}
		files = append(files, f)
	}
	slices.SortFunc(files, func(a, b *file) int { return cmp.Compare(a.Name, b.Name) })
	return files
}
