package workspace

import (
	"errors"
	"io/fs"
	"path"
	"runtime"
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/internal/atomicfile"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa/layout"
	"github.com/proviso/proviso/reasoner/internal/render"
)

// Survey is every file of a workspace, each with the format that it was recognised as.
// Reading a target does not change it, so targets may share files.
type Survey struct {
	fsys    fs.FS
	limits  Limits
	options Options

	dir      string // the folder that all file names are relative to
	settings Settings
	files    []*file // sorted by name
	spare    []Module

	walker     *walker  // of the last walk
	skipped    []entry  // folders that are read only when named, and files that no reader asks for
	excluded   []entry  // what the settings leave out
	leftOut    []Unread // what the walk left out, and is worth saying so
	unrendered []Unread

	resolved sync.Map // from a path to its entry
	planner  *render.Planner
	origins  map[string]facts.Source // the repositories and revisions that Flux and Argo CD deploy from

	rootPaths []string
	tests     []entry // files of Rego tests, which the walk does not collect
	// layout is set if there is ordinary Rego. The lock guards it, and opaInputs, once the survey is made.
	layout      *layout.Layout
	layoutInUse sync.Mutex
	opaInputs   map[string]File
	entry       ast.Ref // that of the options
	entryErr    error

	targets []*Target
	base    *Target
}

// NewSurvey walks the workspace that opts selects in fsys, and touches nothing outside fsys.
// A fault in one file is kept with that file, and fails only the targets that have it.
func NewSurvey(fsys fs.FS, opts Options) (*Survey, error) {
	s := &Survey{
		fsys:      fsys,
		limits:    opts.Limits.WithDefaults(),
		options:   opts,
		opaInputs: map[string]File{},
		settings:  DefaultSettings(),
		origins:   map[string]facts.Source{},
	}
	roots, err := s.roots(opts.Paths)
	if err != nil {
		return nil, err
	}
	s.files, err = s.find(roots)
	if err != nil {
		return nil, err
	}
	folders := []string{s.dir}
	for _, f := range s.files {
		folders = append(folders, path.Dir(f.path))
	}
	if err := atomicfile.CheckJournal(fsys, folders...); err != nil {
		return nil, err
	}
	s.recognizeFiles()
	s.planner = s.newPlanner()
	s.group()
	return s, nil
}

// roots checks the paths that the user named, and sets dir to the deepest folder that holds them all.
func (s *Survey) roots(paths []string) ([]entry, error) {
	if len(paths) == 0 {
		paths = []string{"."}
	}
	var roots []entry
	for i, given := range paths {
		e := s.locate(path.Clean(given), ".", given)
		absent := errors.Is(e.err, fs.ErrNotExist)
		if e.err != nil && (!absent || !s.options.AllowEmpty) {
			return nil, facts.Errorf(facts.Source{File: given}, "%v", e.err)
		}
		folder := e.path
		if !e.folder && (!absent || kindOf(e.path) != unknownKind) {
			folder = path.Dir(e.path)
		}
		if i == 0 {
			s.dir = folder
		}
		for !inside(folder, s.dir) {
			s.dir = path.Dir(s.dir)
		}
		e.named = true
		if !absent {
			s.rootPaths = append(s.rootPaths, e.path)
			roots = append(roots, e)
		}
	}
	return roots, nil
}

// recognizeFiles fetches one file at a time, as a file system need not be safe for concurrent use.
func (s *Survey) recognizeFiles() {
	pool := newPool()
	for _, f := range s.files {
		f.unreadable = f.err != nil && kindOf(f.path) != settingsFile
		if f.err != nil {
			continue
		}
		raw, err := s.bytes(f.entry)
		f.err = err
		f.unreadable = err != nil
		if err == nil && (len(raw) > 0 || !s.options.AllowEmpty) {
			pool.Go(func() error {
				f.recognize(raw, s.limits)
				f.readAlone(s.limits)
				return nil
			})
		}
	}
	_ = pool.Wait() // Each file keeps its own error.
}

// newPool returns a group that runs one task on each core.
func newPool() *errgroup.Group {
	pool := new(errgroup.Group)
	pool.SetLimit(runtime.GOMAXPROCS(0))
	return pool
}

// Dir returns the folder of the file system that all file names are relative to.
func (s *Survey) Dir() string { return s.dir }

// Settings returns the settings of the workspace.
func (s *Survey) Settings() *Settings { return &s.settings }

// SharedError joins the faults in the workspace's own files, which every target has.
func (s *Survey) SharedError() error {
	var faults []error
	for _, f := range s.base.shared {
		faults = append(faults, f.err)
	}
	return errors.Join(faults...)
}

// Stated reports whether a file was read, and had something to say about access.
func (s *Survey) Stated(name string) bool {
	f := s.fileAt(path.Join(s.dir, name))
	return f != nil && f.Format != "" && (f.Format != facts.FormatKubernetes || hasAccessMarks(f.text)) &&
		(f.Format != facts.FormatHelper || regoDecides.MatchString(f.text))
}

// Concerns reports whether a file feeds a target, or lies in a folder that is the target's.
func (s *Survey) Concerns(t *Target, name string) bool {
	if t.Kind == OPATarget && s.mayBeInAnyPackage(name) {
		return true
	}
	folders := []string{t.Name}
	for _, d := range s.settings.Targets {
		if d.Name == t.Name {
			for _, p := range d.Paths {
				folders = append(folders, s.name(p))
			}
		}
	}
	return slices.ContainsFunc(folders, func(folder string) bool { return inside(name, folder) }) ||
		slices.ContainsFunc(t.Files(), func(f File) bool { return f.Name == name })
}
