package request

import (
	"io"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

const maxLineBytes = 16 << 20

// Stream reads JSON Lines of requests.
type Stream struct {
	file  string
	lines *text.Lines
}

// NewStream returns a stream that calls idle whenever it may have to wait for input.
// That is the moment to flush the answers, for a caller who asks one request at a time.
func NewStream(file string, in io.Reader, idle func() error) *Stream {
	return &Stream{file, text.NewLines(file, idleReader{in, idle}, maxLineBytes)}
}

type idleReader struct {
	io.Reader
	idle func() error
}

func (r idleReader) Read(p []byte) (int, error) {
	if err := r.idle(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

// nextLine returns the next line that is not blank, or io.EOF. After a
// [facts.Error], which is about that line alone, reading may go on.
func (s *Stream) nextLine() (string, error) {
	for {
		line, err := s.lines.Next()
		if err != nil || strings.TrimSpace(line) != "" {
			return line, facts.InFile(s.file, err)
		}
	}
}

// Source returns the place of the last line read.
func (s *Stream) Source() facts.Source { return facts.Source{File: s.file, Line: s.lines.Number} }

// Guessed reports whether Windows-1252 had to be assumed for some line.
func (s *Stream) Guessed() bool { return s.lines.Guessed }
