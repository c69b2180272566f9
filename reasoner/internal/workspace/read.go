package workspace

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/internal/atomicfile"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// ErrEmpty is the error for a workspace that states nothing.
var ErrEmpty = errors.New("no facts or policies")

// WithDefaults returns the limits with each zero field filled in.
func (l Limits) WithDefaults() Limits {
	d := tree.Limits(l.document()).WithDefaults()
	return Limits{
		FileBytes: cmp.Or(l.FileBytes, 256<<20), PatternLength: cmp.Or(l.PatternLength, 4096),
		Nesting: d.Nesting, AliasNodes: d.AliasNodes, Evaluation: d.Evaluation,
	}
}

func (l Limits) document() document.Limits {
	return document.Limits{Nesting: l.Nesting, AliasNodes: l.AliasNodes, Evaluation: l.Evaluation}
}

// loader is the state of one [Read].
type loader struct {
	fsys   fs.FS
	limits Limits
	Contents
}

// Read reads the workspace that opts selects in fsys. Nothing outside fsys is
// touched. The error joins the faults of all files, each a [facts.Error].
func Read(fsys fs.FS, opts Options) (*Contents, error) {
	l := &loader{fsys: fsys, limits: opts.Limits.WithDefaults(), Contents: Contents{Settings: DefaultSettings()}}
	roots, err := l.roots(opts)
	if err != nil {
		return nil, err
	}
	files, err := l.find(roots)
	if err != nil {
		return nil, err
	}
	folders := []string{l.Dir}
	for _, f := range files {
		folders = append(folders, path.Dir(f.path))
	}
	if err := atomicfile.CheckJournal(fsys, folders...); err != nil {
		return nil, err
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, f := range files {
		if f.err != nil {
			continue
		}
		// Only parsing is concurrent, as a file system need not be safe for that.
		raw, err := l.bytes(f.entry)
		f.err = err
		if err == nil && (len(raw) > 0 || !opts.AllowEmpty) {
			group.Go(func() error { f.parse(raw, l.limits); return nil })
		}
	}
	_ = group.Wait() // each file keeps its own error
	if err := l.gather(files); err != nil {
		return nil, err
	}
	if !opts.AllowEmpty && len(l.Modules) == 0 && !slices.ContainsFunc(l.Facts, func(list []facts.Fact) bool { return len(list) > 0 }) {
		return nil, l.emptyError()
	}
	return &l.Contents, nil
}

func (l *loader) emptyError() error {
	faults := []error{fmt.Errorf("%w in the workspace; name another with -w, or start one with `proviso init`", ErrEmpty)}
	for _, notice := range l.Notices {
		faults = append(faults, facts.Errorf(notice.Source, "%s", notice.Message))
	}
	return errors.Join(faults...)
}

// roots checks the paths that the user named, and sets Dir.
func (l *loader) roots(opts Options) ([]entry, error) {
	paths := opts.Paths
	if len(paths) == 0 {
		paths = []string{"."}
	}
	var roots []entry
	for i, given := range paths {
		e := l.locate(path.Clean(given), ".", given)
		absent := errors.Is(e.err, fs.ErrNotExist)
		if e.err != nil && (!absent || !opts.AllowEmpty) {
			return nil, facts.Errorf(facts.Source{File: given}, "%v", e.err)
		}
		folder := e.path
		if !e.folder && (!absent || extension(e.path) != unknown) {
			folder = path.Dir(e.path)
		}
		if i == 0 {
			l.Dir = folder
		}
		for !inside(folder, l.Dir) {
			l.Dir = path.Dir(l.Dir)
		}
		e.named = true
		if !absent {
			roots = append(roots, e)
		}
	}
	return roots, nil
}

// gather reads what spans several files and fills in the contents.
func (l *loader) gather(files []*file) error {
	var faults []error
	for _, f := range files {
		faults = append(faults, f.err)
	}
	// Reading on without a broken file would only bring errors that follow from it.
	if err := errors.Join(faults...); err != nil {
		return err
	}
	faults = []error{l.readRego(files), l.readKubernetes(files), l.readCasbin(files)}
	for _, f := range files {
		l.Notices = append(l.Notices, f.notices...)
		if f.Format == "" {
			continue
		}
		faults = append(faults, l.checkPatterns(f.facts))
		l.Files = append(l.Files, f.File)
		l.Facts = append(l.Facts, f.facts)
		if f.Format == formatPolicy || f.Format == formatHelper {
			l.Modules = append(l.Modules, f.module)
		}
	}
	slices.SortStableFunc(l.Notices, func(a, b facts.Notice) int {
		return cmp.Or(cmp.Compare(a.Source.File, b.Source.File), cmp.Compare(a.Source.Line, b.Source.Line))
	})
	return errors.Join(faults...)
}

func (l *loader) checkPatterns(list []facts.Fact) error {
	var faults []error
	for i := range list {
		if f := &list[i]; f.Object != "" && max(len(f.Name), len(f.Object)) > l.limits.PatternLength {
			faults = append(faults, facts.Errorf(f.Source, "the action or object is longer than %d bytes; shorten it or raise the limit on pattern length", l.limits.PatternLength))
		}
	}
	return errors.Join(faults...)
}

// name returns a path of the file system relative to Dir.
func (l *loader) name(p string) string {
	up := ""
	base := l.Dir
	for ; !inside(p, base); base = path.Dir(base) {
		up += "../"
	}
	return path.Clean(up + relative(p, base))
}

func inside(p, folder string) bool {
	return folder == "." || p == folder || strings.HasPrefix(p, folder+"/")
}

// relative returns the part of p below a folder that it is inside.
func relative(p, folder string) string {
	if p == folder {
		return "."
	}
	return strings.TrimPrefix(p, folder+"/")
}

func sortedFiles(found map[string]entry, name func(string) string) []*file {
	var files []*file
	for e := range maps.Values(found) {
		f := &file{entry: e, File: File{Name: name(e.path)}}
		if e.err != nil {
			f.err = f.errorf("%v", e.err)
		}
		files = append(files, f)
	}
	slices.SortFunc(files, func(a, b *file) int { return cmp.Compare(a.Name, b.Name) })
	return files
}
