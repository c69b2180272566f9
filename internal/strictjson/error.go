package strictjson

import (
	"errors"
	"fmt"
)

// Fault is a reason to refuse a text.
type Fault uint8

// The reasons to refuse a text.
const (
	Malformed    Fault = iota + 1
	Truncated          // the text ends before its value does
	TrailingData       // more follows the value
	DuplicateKey
	BadUnicode // bytes that are not UTF-8, or half a surrogate pair
	TooDeep
)

// Error says why and where a text was refused.
type Error struct {
	Fault  Fault
	Offset int    // of the byte at fault
	Key    string // the key that was given twice

	message string
}

func (e *Error) Error() string { return e.message }

// FaultOf returns the fault of an [*Error], and zero for any other error or none.
func FaultOf(err error) Fault {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Fault
	}
	return 0
}

func errorf(fault Fault, offset int, format string, args ...any) *Error {
	return &Error{Fault: fault, Offset: offset, message: fmt.Sprintf(format, args...)}
}

func tooDeep(offset, maxDepth int) *Error {
	return errorf(TooDeep, offset, "values are nested more than %d deep", maxDepth)
}

// pastNoLimit tells a text that passes the limit of encoding/json, which calls it malformed, from one that is.
func pastNoLimit(text string, refusal *Error) error {
	if FaultOf(firstFault(text, NoLimit-1, &Error{Offset: min(refusal.Offset+1, len(text))})) == TooDeep {
		return tooDeep(refusal.Offset, NoLimit)
	}
	return refusal
}

// firstFault returns a scanner's error, unless the brackets pass the limit before its place.
func firstFault(text string, maxDepth int, syntaxErr error) error {
	refusal, _ := errors.AsType[*Error](syntaxErr)
	depth := 0
	inString := false
	for i := 0; i < refusal.Offset; i++ {
		switch b := text[i]; {
		case b == '"':
			inString = !inString
		case inString && b == '\\':
			i++
		case inString:
		case b == '}' || b == ']':
			depth--
		case b == '{' || b == '[':
			if depth > maxDepth {
				return tooDeep(i, maxDepth)
			}
			depth++
		}
	}
	return syntaxErr
}
