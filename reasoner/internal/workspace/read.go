package workspace

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// ErrEmpty is the error for a workspace that states nothing.
var ErrEmpty = errors.New("no facts or policies")

const guessedEncodingNotice = "not UTF-8, so read as Windows-1252; save it as UTF-8 to be sure of its accents"

// Read surveys a workspace and reads the target that the options name, or else as [Survey.ReadSole] does.
func Read(fsys fs.FS, opts Options) (*Contents, error) {
	survey, err := NewSurvey(fsys, opts)
	if err != nil {
		return nil, err
	}
	return survey.ReadOne(opts.Target)
}

// ReadOne reads the target of a name, or else as [Survey.ReadSole] does. It refuses one that states nothing.
func (s *Survey) ReadOne(name string) (contents *Contents, err error) {
	if name == "" {
		contents, err = s.ReadSole()
	} else {
		contents, err = s.readNamed(name)
	}
	if err != nil {
		return nil, err
	}
	contents.Unread = SortUnread(append(s.PassedOver(), s.entriesLeftOut()...))
	if !s.options.AllowEmpty && contents.Empty() {
		return nil, EmptyError(contents.Unread)
	}
	return contents, nil
}

func (s *Survey) readNamed(name string) (*Contents, error) {
	target, err := s.Find(name)
	if err != nil {
		return nil, err
	}
	if target.Kind == OPATarget {
		return nil, OnlyEntries([]string{target.Name})
	}
	return s.Read(target)
}

// targetReader is the state of one [Survey.Read].
type targetReader struct {
	settings Settings
	limits   Limits
	files    []*file
	rendered []kubernetes.Manifest // what the target's kustomization or chart gave
	cluster  kubernetes.Cluster
	notices  []facts.Notice // those that no single file keeps
}

// Read reads one target. The error joins the faults of all its files, each a [facts.Error].
// Each target is to be read once. Several may be read at a time, if the file system allows that.
func (s *Survey) Read(target *Target) (*Contents, error) {
	contents := target.trial
	target.trial = nil
	if contents != nil {
		return contents, nil
	}
	contents, err := s.read(target)
	if target == s.base && len(s.targets) == 1 && s.targets[0] == target {
		// No other target needs these facts, and they can be most of the memory in use.
		for _, f := range target.shared {
			f.facts = nil
		}
	}
	return contents, err
}

func (s *Survey) read(target *Target) (*Contents, error) {
	t := &targetReader{settings: s.settings, limits: s.limits}
	var faults []error
	for _, surveyed := range slices.Concat(target.shared, target.files) {
		own := *surveyed
		own.notices = slices.Clip(own.notices)
		t.files = append(t.files, &own)
	}
	slices.SortFunc(t.files, func(a, b *file) int { return cmp.Compare(a.Name, b.Name) })
	for _, f := range t.files {
		faults = append(faults, f.err)
	}
	// Reading on without a broken file would only bring errors that follow from it.
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	if target.render != nil {
		if err := target.render(t); err != nil {
			return nil, err
		}
	}
	faults = append(t.readEachFormatTogether(), t.checkPatternLengths()...)
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	contents := t.contents(s.dir)
	contents.Spare = s.spare
	contents.Target = target
	return contents, nil
}

func (f *file) readAlone(limits Limits) {
	read := readerOf(f.Format).readAlone
	if read != nil && f.err == nil {
		switch err := read(f, limits); {
		case err == nil && f.kind != regoFile:
			f.text = ""
			f.raw = nil
		case err == nil:
		case errors.Is(err, document.ErrUnrecognised), errors.Is(err, table.ErrUnrecognised):
			f.skip(err)
		case f.Format == facts.FormatTable && f.kind == textFile && !startsWithHeader(f.text):
			f.leaveUnread(err) // It is probably prose, with a line that looks like a header.
		case f.kind.isDocument() && !f.named && !meantAsFacts(f, limits):
			f.skip(errOtherShape)
		default:
			f.err = err
		}
	}
	if f.Format != "" && f.guessedEncoding {
		f.notices = append(f.notices, facts.Notice{Source: f.source(), Message: guessedEncodingNotice})
	}
}

func (t *targetReader) readEachFormatTogether() (faults []error) {
	for _, r := range readers {
		own := t.inFormat(r.format)
		if r.readTogether != nil && len(own) > 0 {
			faults = append(faults, r.readTogether(t, own))
		}
	}
	return faults
}

func (t *targetReader) inFormat(format string) []*file {
	return slices.DeleteFunc(slices.Clone(t.files), func(f *file) bool { return f.Format != format })
}

// assignFacts hands the facts of files that were read together to the file that each came from.
func assignFacts(all []facts.Fact, files []*file) {
	owners := map[string]*file{}
	for _, f := range files {
		owners[f.Name] = f
	}
	for len(all) > 0 {
		name := all[0].Source.File
		n := 1
		for n < len(all) && all[n].Source.File == name {
			n++
		}
		owner := cmp.Or(owners[name], files[0])
		if owner.facts == nil {
			owner.facts = all[:n:n]
		} else {
			owner.facts = append(owner.facts, all[:n]...)
		}
		all = all[n:]
	}
}

func (t *targetReader) checkPatternLengths() (faults []error) {
	const tooLong = "the action or object is longer than %d bytes; shorten it or raise the limit on pattern length"
	limit := t.limits.PatternLength
	for _, f := range t.files {
		for i := range f.facts {
			fact := &f.facts[i]
			if fact.Object != "" && max(len(fact.Name), len(fact.Object)) > limit {
				faults = append(faults, facts.Errorf(fact.Source, tooLong, limit))
			}
		}
	}
	return faults
}

func (t *targetReader) contents(dir string) *Contents {
	c := &Contents{Dir: dir, Settings: t.settings, Notices: t.notices, Cluster: t.cluster}
	for _, f := range t.files {
		c.Notices = append(c.Notices, f.notices...)
		if f.Format == "" {
			continue
		}
		c.Files = append(c.Files, f.File)
		c.Facts = append(c.Facts, f.facts)
		if f.Format == facts.FormatPolicy || f.Format == facts.FormatHelper {
			c.Modules = append(c.Modules, f.module)
		}
	}
	slices.SortStableFunc(c.Notices, func(a, b facts.Notice) int {
		return cmp.Or(cmp.Compare(a.Source.File, b.Source.File), cmp.Compare(a.Source.Line, b.Source.Line))
	})
	return c
}

// Empty reports whether the files state nothing.
func (c *Contents) Empty() bool {
	hasFacts := slices.ContainsFunc(c.Facts, func(list []facts.Fact) bool { return len(list) > 0 })
	return !hasFacts && len(c.Modules) == 0
}

// EmptyError is the error for a workspace that states nothing. It says why files were not read.
func EmptyError(unread []Unread) error {
	const advice = "name another with -w, or start one with `proviso init`"
	const listed = 20
	faults := []error{fmt.Errorf("%w in the workspace; %s", ErrEmpty, advice)}
	bearing := slices.DeleteFunc(slices.Clone(unread), func(u Unread) bool { return !u.BearsOnAccess })
	if len(bearing) > 0 {
		unread = bearing
	}
	for _, u := range unread[:min(len(unread), listed)] {
		faults = append(faults, facts.Errorf(u.Source, "%s", u.Notice().Message))
	}
	return errors.Join(faults...)
}
