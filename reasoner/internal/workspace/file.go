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
	unreadable      bool    // its error is that it has no text
	unread          *Unread // why it has no format, if that is worth saying
	refers          bool    // its text, which is not kept, may refer to a source outside the repository
	test            bool    // it holds tests of ordinary Rego
	claimed         bool    // it belongs to a target, and so is not one of the workspace's own files

	// For a format whose files are read together, each target sets these on a copy of its own.
	facts   []facts.Fact
	notices []facts.Notice
}

func (f *file) source() facts.Source { return facts.Source{File: f.Name} }

func (f *file) errorf(format string, args ...any) error {
	return facts.Errorf(f.source(), format, args...)
}

// skip gives up a file that is in no known format. That is an error if the user named the file,
// and otherwise worth listing unless the file is plainly another tool's.
func (f *file) skip(why error) {
	if f.named {
		f.Format = ""
		f.err = f.placed(why)
		return
	}
	f.leaveUnread(why)
	if !f.unread.BearsOnAccess && (f.kind.oftenForeign() || strings.HasPrefix(path.Base(f.path), ".")) {
		f.unread = nil
	}
}

// placed returns the first error in err that has a place, or else err at this file.
func (f *file) placed(err error) *facts.Error {
	if fault, ok := errors.AsType[*facts.Error](err); ok {
		return fault
	}
	return &facts.Error{Source: f.source(), Message: err.Error()}
}
