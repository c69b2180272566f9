package strictjson

import (
	"encoding/json"
	"errors"
	"strings"
)

// Kind is the kind of a token.
type Kind uint8

// The kinds of token. Commas and colons are not tokens: in an object, keys and values alternate.
const (
	End    Kind = iota // nothing is left
	Object             // {
	Array              // [
	Close              // } or ]
	String
	Number
	Bool
	Null
)

// Token is a bracket or a scalar, with its offsets in the text.
type Token struct {
	Kind       Kind
	Text       string // a string without its quotes and escapes; anything else as it was written
	Start, End int
}

// Scanner splits a well-formed text into tokens. It checks only the syntax, so that
// the reader of a file can report every repeated key at its own line.
type Scanner struct {
	text   string
	offset int
}

// NewScanner returns a scanner for a text that is exactly one value. The error is an [*Error].
func NewScanner(text string) (*Scanner, error) {
	raw := []byte(text)
	if json.Valid(raw) {
		return &Scanner{text: text}, nil
	}
	_, _, err := NewPrefixScanner(text)
	fault := FaultOf(err)
	if fault == TooDeep {
		return nil, err
	}
	if err == nil {
		fault = TrailingData
	}
	return nil, syntaxError(fault, json.Unmarshal(raw, new(json.RawMessage)))
}

// NewPrefixScanner returns a scanner for the value that a text starts with, and that value's length.
func NewPrefixScanner(text string) (*Scanner, int, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	err := decoder.Decode(new(json.RawMessage))
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
		return nil, 0, pastNoLimit(text, syntaxError(Malformed, err))
	}
	if err != nil {
		return nil, 0, errorf(Truncated, len(text), "%v", err)
	}
	length := int(decoder.InputOffset())
	return &Scanner{text: text[:length]}, length, nil
}

func syntaxError(fault Fault, cause error) *Error {
	offset := 0
	if syntax, ok := errors.AsType[*json.SyntaxError](cause); ok {
		offset = max(int(syntax.Offset)-1, 0)
	}
	return errorf(fault, offset, "%v", cause)
}

// Next returns the next token.
func (s *Scanner) Next() Token {
	for s.offset < len(s.text) && isSeparator(s.text[s.offset]) {
		s.offset++
	}
	start := s.offset
	if start == len(s.text) {
		return Token{Kind: End, Start: start, End: start}
	}
	kind := kindOf(s.text[start])
	if kind == String {
		return s.nextString()
	}
	s.offset++
	if kind == Number || kind == Bool || kind == Null {
		for s.offset < len(s.text) && !endsScalar(s.text[s.offset]) {
			s.offset++
		}
	}
	return Token{Kind: kind, Text: s.text[start:s.offset], Start: start, End: s.offset}
}

func (s *Scanner) nextString() Token {
	start := s.offset
	escaped := false
	end := start + 1
	for ; s.text[end] != '"'; end++ {
		if s.text[end] == '\\' {
			escaped = true
			end++
		}
	}
	s.offset = end + 1
	content := s.text[start+1 : end]
	if escaped {
		content = unquote(s.text[start:s.offset])
	}
	return Token{Kind: String, Text: content, Start: start, End: s.offset}
}

func unquote(quoted string) string {
	var content string
	_ = json.Unmarshal([]byte(quoted), &content) // The syntax was checked when the scanner was made.
	return content
}

func kindOf(first byte) Kind {
	switch first {
	case '{':
		return Object
	case '[':
		return Array
	case '}', ']':
		return Close
	case '"':
		return String
	case 't', 'f':
		return Bool
	case 'n':
		return Null
	default:
		return Number
	}
}

func isSeparator(b byte) bool { return b <= ' ' || b == ',' || b == ':' }

func endsScalar(b byte) bool { return isSeparator(b) || b == '}' || b == ']' }
