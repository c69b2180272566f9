package facts

import (
	"errors"
	"fmt"
	"strconv"
)

// Source is the place where something was written. Lines count from 1; 0 means
// the whole file.
type Source struct {
	File string `json:"file"`
	Line int    `json:"line"`
	// Sheet is set in a workbook, where Line is the row.
	Sheet string `json:"sheet,omitempty"`
}

// builtInFile takes the place of a file's name for what no file states.
const builtInFile = "(built in)"

// BuiltInSource returns the source of the facts that Proviso knows by itself, such as Kubernetes' default roles.
func BuiltInSource() Source { return Source{File: builtInFile} }

// BuiltIn reports whether the source is [BuiltInSource].
func (s Source) BuiltIn() bool { return s == BuiltInSource() }

// String returns "file:line", or "file[sheet]:row".
func (s Source) String() string {
	place := s.File
	if s.Sheet != "" {
		place += "[" + Quote(s.Sheet) + "]"
	}
	if s.Line == 0 {
		return place
	}
	return place + ":" + strconv.Itoa(s.Line)
}

// Error is a fault in a user's file. Several are reported at once with errors.Join.
type Error struct {
	Source  Source
	Column  int    // from 1; 0 when not known
	Message string // the cause, then the way out
}

// Errorf returns an [Error] at a place.
func Errorf(at Source, format string, args ...any) *Error {
	return &Error{Source: at, Message: fmt.Sprintf(format, args...)}
}

// InFile places the errors of a parser that knows lines but not the file's name. An error
// with a method Line() int becomes an [Error] at that line, also among joined errors.
// Any other error, and nil, is returned as it is.
func InFile(file string, err error) error {
	switch err := err.(type) { //nolint:errorlint // Unwrapping would drop the words of the wrapper.
	case interface{ Line() int }:
		return Errorf(Source{File: file, Line: err.Line()}, "%v", err)
	case interface{ Unwrap() []error }:
		var placed []error
		for _, fault := range err.Unwrap() {
			placed = append(placed, InFile(file, fault))
		}
		return errors.Join(placed...)
	}
	return err
}

func (e *Error) Error() string {
	if e.Column > 0 {
		return fmt.Sprintf("%s:%d: %s", e.Source, e.Column, e.Message)
	}
	return fmt.Sprintf("%s: %s", e.Source, e.Message)
}

// Notice is something that a reader wants its user to know, and that does not stop it.
type Notice struct {
	// Rule is set when the notice is also a warning of check, under this name.
	Rule    string
	Source  Source
	Message string
	// Unread is set when the notice says that its file was not read.
	Unread bool
}
