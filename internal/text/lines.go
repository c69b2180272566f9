package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// Lines reads a stream in any of the forms that [Decode] accepts, and never waits
// for more than the line that it is asked for.
type Lines struct {
	Number  int  // of the last line read, from 1
	Guessed bool // whether Windows-1252 had to be assumed for some line

	file    string
	limit   int
	in      *bufio.Reader
	form    *Form
	afterCR bool
	line    []byte
}

// NewLines returns a reader of lines of at most limit bytes.
func NewLines(file string, in io.Reader, limit int) *Lines {
	return &Lines{file: file, limit: limit, in: bufio.NewReaderSize(in, 64<<10)}
}

// Next returns the next line without its end, or io.EOF. After an [*Error],
// which is about that line alone, reading may go on.
func (l *Lines) Next() (string, error) {
	if l.form == nil {
		if err := l.detectEncoding(); err != nil {
			return "", err
		}
	}
	if err := l.read(); err != nil {
		return "", err
	}
	l.Number++
	switch {
	case len(l.line) > l.limit:
		return "", errorf(l.Number, "the line is longer than %d bytes", l.limit)
	case l.form.encoding != nil && bytes.Contains(l.line, []byte("\ufffd")):
		return "", errorf(l.Number, "the text is not valid %v; save the file as UTF-8", l.form.encoding)
	}
	line, err := Decode(l.line)
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.line = l.Number
	}
	l.Guessed = l.Guessed || err == nil && Guessed(l.line)
	return line, err
}

// Verbatim returns the last line with its accents as they were written. It is good until the next one is read.
func (l *Lines) Verbatim() []byte { return l.line }

// detectEncoding finds the encoding from what has arrived so far.
func (l *Lines) detectEncoding() error {
	head, err := l.in.Peek(1)
	if err != nil {
		return err
	}
	if head[0] >= 0xef || head[0] == 0 {
		_, _ = l.in.Peek(4) // A mark may arrive in pieces. A short stream ends in read.
	}
	head, _ = l.in.Peek(l.in.Buffered() &^ 1)
	form := detect(head)
	l.form = &form
	if _, err := l.in.Discard(len(form.mark)); err != nil {
		return fmt.Errorf("%s: %w", l.file, err)
	}
	if form.encoding != nil {
		l.in = bufio.NewReader(form.encoding.NewDecoder().Reader(l.in))
	}
	return nil
}

// read keeps one byte more than the limit, to show that a line passed it.
func (l *Lines) read() error {
	l.line = l.line[:0]
	for {
		b, err := l.in.ReadByte()
		if errors.Is(err, io.EOF) && len(l.line) > 0 {
			return nil
		} else if err != nil {
			return err
		}
		afterCR := l.afterCR
		l.afterCR = b == '\r'
		switch {
		case b == '\n' && afterCR:
		case b == '\n' || b == '\r':
			return nil
		case len(l.line) <= l.limit:
			l.line = append(l.line, b)
		}
	}
}
