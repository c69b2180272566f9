package text

import "fmt"

// Error is a fault at one line of a text. Pass it to facts.InFile, which adds the name of the file.
type Error struct {
	line    int
	message string
}

func errorf(line int, format string, args ...any) *Error {
	return &Error{line: line, message: fmt.Sprintf(format, args...)}
}

// Line returns the line at fault, counted from 1.
func (e *Error) Line() int { return e.line }

func (e *Error) Error() string { return e.message }
