package main

import (
	"slices"
	"sync"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file holds how commands come by the workspace. Those that cover every target open it; the others load one.

// options returns how to read a place under the flags of the command line.
func (s *session) options(location *locate.Location) []reasoner.Option {
	options := []reasoner.Option{
		reasoner.WithPaths(location.Paths...),
		reasoner.WithLimits(s.limits),
		reasoner.WithTarget(s.target),
		reasoner.WithEntry(s.entry),
	}
	if location.MayBeAbsent {
		options = append(options, reasoner.AllowEmpty())
	}
	return options
}

// load reads one target as it is on disk.
func (s *session) load() (*reasoner.Reasoner, error) {
	location, err := s.where().WorkTree()
	if err != nil {
		return nil, err
	}
	defer location.Close()
	return s.loadFrom(location)
}

// loadFrom reads one target, and passes on what there is to know about its files.
func (s *session) loadFrom(location *locate.Location) (*reasoner.Reasoner, error) {
	defer s.console.Working("reading the workspace")()
	r, err := reasoner.Load(location.FS, s.options(location)...)
	if err != nil {
		return nil, location.LoadError(err)
	}
	s.passOnNotices(r)
	s.noteUnread(r.Unread())
	return r, nil
}

// open finds the targets of a place, which has to stay open for as long as they are used.
func (s *session) open(location *locate.Location) (*reasoner.Repository, error) {
	defer s.console.Working("reading the workspace")()
	repository, err := reasoner.Open(location.FS, s.options(location)...)
	if err != nil {
		return nil, location.LoadError(err)
	}
	s.passOnNotices(repository.Reasoner())
	return repository, nil
}

// openInBackground starts to open the old side of a comparison, and returns what waits for it.
// Its notices are dropped: they are about files as they no longer are.
func (s *session) openInBackground(location *locate.Location) func() (*reasoner.Repository, error) {
	options := s.options(location)
	wait := sync.OnceValues(func() (*reasoner.Repository, error) { return reasoner.Open(location.FS, options...) })
	go wait() //nolint:errcheck // the caller gets the same result
	return wait
}

// openToAsk loads every target on disk, and says what the answers will leave out.
func (s *session) openToAsk() (*reasoner.Repository, error) {
	location, err := s.where().WorkTree()
	if err != nil {
		return nil, err
	}
	defer location.Close()
	repository, err := s.open(location)
	if err != nil {
		return nil, err
	}
	reasoners, err := repository.Reasoners()
	if err != nil {
		return nil, location.LoadError(err)
	}
	for _, r := range reasoners {
		s.passOnNotices(r)
	}
	s.noteLeftOut(repository)
	return repository, nil
}

// noteLeftOut names the targets and the files that an answer does not cover.
func (s *session) noteLeftOut(repository *reasoner.Repository) {
	for _, t := range repository.Targets() {
		if t.Err() != nil {
			s.warnf("the target %s does not load and is left out; --target %[1]s says why", facts.Quote(t.Name))
		}
	}
	s.noteUnread(repository.PassedOver())
}

// passOnNotices prints the notices that check does not report. The reasoner may be nil.
func (s *session) passOnNotices(r *reasoner.Reasoner) {
	if r == nil {
		return
	}
	for _, notice := range r.Notices() {
		switch {
		case notice.Rule != "" || notice.Unread:
		case notice.Source.File == "":
			s.noteOnce(notice.Message)
		default:
			s.noteOnce(notice.Source.String() + ": " + notice.Message)
		}
	}
}

// noteUnread names a few files that were not read, and counts them if there are more.
func (s *session) noteUnread(all []reasoner.Unread) {
	const named = 3
	harmless := func(u reasoner.Unread) bool { return !u.BearsOnAccess || u.Vendored }
	bearing := slices.DeleteFunc(slices.Clone(all), harmless)
	shown := all
	if len(all) > named {
		shown = bearing[:min(len(bearing), named)]
	}
	for _, u := range shown {
		s.noteOnce(u.Source().String() + ": not read: " + u.Why)
	}
	switch rest := len(all) - len(shown); {
	case len(bearing) > named:
		more := wording.Plural(len(bearing)-named, "more file")
		s.noteOnce("not read: " + more + " that may bear on access; `proviso targets` lists all")
	case rest > 0:
		s.noteOnce("not read: " + wording.Plural(rest, "file") + " of other tools; `proviso targets --all` lists all")
	}
}

// noteOnce is for what several targets may have to say.
func (s *session) noteOnce(line string) {
	if !s.noticed[line] {
		s.noticed[line] = true
		s.notef("%s", line)
	}
}
