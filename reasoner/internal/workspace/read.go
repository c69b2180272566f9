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

// Read surveys a workspace and reads its target ".".
func Read(fsys fs.FS, opts Options) (*Contents, error) {
	survey, err := NewSurvey(fsys, opts)
	if err != nil {
		return nil, err
	}
	return survey.Read(survey.Targets()[0])
}

// targetReader is the state of one [Survey.Read].
type targetReader struct {
	settings Settings
	limits   Limits
	files    []*file
	notices  []facts.Notice // those that no single file keeps
	cluster  kubernetes.Cluster
}

// Read reads one target. The error joins the faults of all its files, each a [facts.Error].
func (s *Survey) Read(target Target) (*Contents, error) {
	t := &targetReader{settings: s.settings, limits: s.limits, notices: slices.Clone(s.notices)}
	for _, surveyed := range target.files {
		own := *surveyed
		t.files = append(t.files, &own)
	}
	// Reading on without a broken file would only bring errors that follow from it.
	if err := t.readEachAlone(); err != nil {
		return nil, err
	}
	faults := t.readEachFormatTogether()
	faults = append(faults, t.checkPatternLengths()...)
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	contents := t.contents(s.dir)
	if !s.allowEmpty && contents.empty() {
		return nil, emptyError(contents.Notices)
	}
	return contents, nil
}

func (t *targetReader) readEachAlone() error {
	pool := newPool()
	for _, f := range t.files {
		pool.Go(func() error {
			f.readAlone(t.limits)
			return nil
		})
	}
	_ = pool.Wait() // Each file keeps its own error.
	var faults []error
	for _, f := range t.files {
		faults = append(faults, f.err)
	}
	return errors.Join(faults...)
}

func (f *file) readAlone(limits Limits) {
	if read := readerOf(f.Format).readAlone; read != nil {
		switch err := read(f, limits); {
		case err == nil:
		case errors.Is(err, document.ErrUnrecognised), errors.Is(err, table.ErrUnrecognised):
			f.skip(err)
		case f.Format == facts.FormatTable && f.kind == textFile && !startsWithHeader(f.text):
			f.leaveUnread(err) // It is probably prose, with a line that looks like a header.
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

func (c *Contents) empty() bool {
	hasFacts := slices.ContainsFunc(c.Facts, func(list []facts.Fact) bool { return len(list) > 0 })
	return !hasFacts && len(c.Modules) == 0
}

// emptyError includes the notices, as they say why files were not read.
func emptyError(notices []facts.Notice) error {
	const advice = "name another with -w, or start one with `proviso init`"
	faults := []error{fmt.Errorf("%w in the workspace; %s", ErrEmpty, advice)}
	for _, notice := range notices {
		faults = append(faults, facts.Errorf(notice.Source, "%s", notice.Message))
	}
	return errors.Join(faults...)
}
