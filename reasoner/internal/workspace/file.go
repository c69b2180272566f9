package workspace

import (
	"errors"
	"path"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// file is one file that the walk found. Its Format is empty if it is not read.
type file struct {
	entry
	File

	// The survey sets these.
	kind            fileKind
	text            string
	raw             []byte // kept only for a format that is not decoded
	module          Module // set for Rego
	guessedEncoding bool

	// Reading a target sets these, on a copy of its own.
	facts   []facts.Fact
	notices []facts.Notice
}

func (f *file) source() facts.Source { return facts.Source{File: f.Name} }

func (f *file) errorf(format string, args ...any) error {
	return facts.Errorf(f.source(), format, args...)
}

// skip gives up a file that is in no known format. That is an error if the user named the file,
// and otherwise worth a notice unless the file is plainly another tool's.
func (f *file) skip(why error) {
	f.Format = ""
	f.text = ""
	switch {
	case f.named:
		f.err = f.placed(why)
	case !f.kind.oftenForeign() && !strings.HasPrefix(path.Base(f.path), "."):
		f.leaveUnread(why)
	}
}

// leaveUnread takes a file out of the workspace, with a notice that says why.
func (f *file) leaveUnread(why error) {
	fault := f.placed(why)
	f.Format = ""
	f.text = ""
	f.notices = []facts.Notice{{Source: fault.Source, Message: "not read: " + fault.Message}}
}

// placed returns the first error in err that has a place, or else err at this file.
func (f *file) placed(err error) *facts.Error {
	if fault, ok := errors.AsType[*facts.Error](err); ok {
		return fault
	}
	return &facts.Error{Source: f.source(), Message: err.Error()}
}
