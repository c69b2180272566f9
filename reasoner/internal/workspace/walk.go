package workspace

import (
	"cmp"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// walk collects the files below some roots.
type walk struct {
	*loader
	home    string           // the folder of the settings, which exclude is relative to
	found   map[string]entry // by real path, so that a file counts once
	entered map[string]bool
	links   []entry // followed last, so that a file goes by its own name if it has one
}

// find returns the files to read. It reads the settings, as they steer it.
func (l *loader) find(roots []entry) ([]*file, error) {
	settings, ok := l.settingsAtTop(roots)
	if !ok {
		files := l.walk(roots, ".")
		settings, ok = shallowestSettings(files)
		if !ok {
			return files, nil
		}
	}
	places, err := l.readSettings(settings)
	if err != nil {
		return nil, err
	}
	home := path.Dir(settings.path)
	settings.named = true
	files := l.walk(slices.Concat(roots, places, []entry{settings}), home)
	files = l.narrow(files, places, roots, home)
	for _, f := range files {
		if extension(f.path) == settingsFile && f.real != settings.real {
			f.err = f.errorf("a workspace has one file of settings, and %s is the first; merge them, exclude this folder there, or choose one folder with -w", l.Settings.Source)
		}
	}
	return files, nil
}

var settingsNames = []string{"proviso.yaml", "proviso.yml"}

// settingsAtTop spares a walk through folders that the settings would exclude.
func (l *loader) settingsAtTop(roots []entry) (entry, bool) {
	for _, root := range roots {
		if !root.folder && extension(root.path) == settingsFile {
			return root, true
		}
		for _, name := range settingsNames {
			if e := l.locate(path.Join(root.path, name), root.real, name); root.folder && e.err == nil && !e.folder {
				return e, true
			}
		}
	}
	return entry{}, false
}

func shallowestSettings(files []*file) (entry, bool) {
	files = slices.DeleteFunc(slices.Clone(files), func(f *file) bool { return f.err != nil || extension(f.path) != settingsFile })
	if len(files) == 0 {
		return entry{}, false
	}
	return slices.MinFunc(files, func(a, b *file) int {
		return cmp.Compare(strings.Count(a.path, "/"), strings.Count(b.path, "/"))
	}).entry, true
}

// narrow drops the rest of the settings' folder once sources names a part of it.
// It says which Rego is left out, as a forgotten policy could hold a denial.
func (l *loader) narrow(files []*file, sources, roots []entry, home string) []*file {
	part := func(e entry) bool {
		below := relative(e.path, home)
		return inside(e.path, home) && !slices.ContainsFunc(strings.Split(below, "/"), skipped)
	}
	if !slices.ContainsFunc(sources, part) {
		return files
	}
	// What the user names on the command line is read in any case.
	sources = slices.Concat(sources, slices.DeleteFunc(slices.Clone(roots), func(e entry) bool { return inside(home, e.path) }))
	return slices.DeleteFunc(files, func(f *file) bool {
		listed := slices.ContainsFunc(sources, func(e entry) bool { return inside(f.path, e.path) || inside(f.real, e.real) })
		if listed || f.named || !inside(f.path, home) || extension(f.path) == settingsFile && path.Dir(f.path) == home {
			return false
		}
		if extension(f.path) == regoFile {
			l.Notices = append(l.Notices, facts.Notice{Source: facts.Source{File: f.Name}, Message: "not read: it is not under sources in " + l.Settings.Source.File + "; add it there, or to exclude"})
		}
		return true
	})
}

func (l *loader) walk(roots []entry, home string) []*file {
	w := walk{loader: l, home: home, found: map[string]entry{}, entered: map[string]bool{}}
	for _, root := range roots {
		w.visit(root)
	}
	for i := 0; i < len(w.links); i++ {
		w.visit(w.links[i])
	}
	return sortedFiles(w.found, l.name)
}

func (w *walk) visit(e entry) {
	if !e.folder {
		if first, ok := w.found[e.real]; !ok || e.named && !first.named {
			w.found[e.real] = e
		}
		return
	}
	if w.entered[e.real] {
		return
	}
	w.entered[e.real] = true
	children, err := fs.ReadDir(w.fsys, e.real)
	if err != nil {
		w.found[e.real] = entry{path: e.path, real: e.real, err: unreadable(err, false)}
	}
	for _, child := range children {
		w.child(e, child)
	}
}

func (w *walk) child(parent entry, d fs.DirEntry) {
	name := d.Name()
	e := entry{path: path.Join(parent.path, name), real: path.Join(parent.real, name), folder: d.IsDir(), special: !d.IsDir() && !d.Type().IsRegular()}
	if w.excluded(e.path) {
		return
	}
	link := d.Type()&fs.ModeSymlink != 0
	if link {
		e = w.locate(e.path, parent.real, name)
	}
	// A link that cannot be followed may well stand for a folder of policies.
	asFolder := e.folder || e.err != nil && extension(name) == unknown
	switch {
	case asFolder && skipped(name), !asFolder && (extension(name) == unknown || litter(name)):
	case link:
		w.links = append(w.links, e)
	default:
		w.visit(e)
	}
}

// skipped reports whether a folder is read only when it is named.
func skipped(name string) bool {
	return name == "changes" || name != "." && strings.HasPrefix(name, ".")
}

// litter is tests, and what editors, Excel and macOS leave beside a file.
func litter(name string) bool {
	return strings.HasSuffix(name, "_test.rego") || strings.HasPrefix(name, "._") || strings.HasPrefix(name, ".#") || strings.HasPrefix(name, "~$")
}

func (w *walk) excluded(p string) bool {
	if len(w.Settings.Exclude) == 0 {
		return false
	}
	steps := strings.Split(p, "/")
	return slices.ContainsFunc(w.Settings.Exclude, func(pattern string) bool {
		pattern = strings.TrimSuffix(pattern, "/")
		if !strings.Contains(pattern, "/") {
			return matches([]string{pattern}, steps[len(steps)-1:])
		}
		return matches(strings.Split(path.Join(literal.Replace(w.home), pattern), "/"), steps)
	})
}

var literal = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

// matches compares a path with a pattern step by step; ** stands for any number of steps.
func matches(pattern, steps []string) bool {
	reached := make([]bool, len(steps)+1) // reached[i]: the pattern so far matches steps[:i]
	reached[0] = true
	for _, part := range pattern {
		next := make([]bool, len(reached))
		for i := range next {
			if part == "**" {
				next[i] = reached[i] || i > 0 && next[i-1]
			} else if i > 0 && reached[i-1] {
				next[i], _ = path.Match(part, steps[i-1]) // its syntax was checked with the settings
			}
		}
		reached = next
	}
	return reached[len(steps)]
}
