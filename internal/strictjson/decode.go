// Package strictjson is the one reader of JSON that comes from outside the program.
//
// encoding/json lets the last of two equal keys win and replaces broken Unicode
// without a word, so two programs could read one text as two different questions.
// [Decode] refuses such a text, and keeps each number as it was written. A [Scanner]
// serves the readers of files, which need the place of each value.
package strictjson

import (
	"encoding/json"
	"strings"
)

// NoLimit allows all the nesting that encoding/json does.
const NoLimit = 10_000

// Decode returns the one value of a text: a map[string]any, []any, string, json.Number,
// bool or nil. No value may stand inside more than maxDepth brackets. The error is an [*Error].
func Decode(text string, maxDepth int) (any, error) {
	scanner, err := NewScanner(text)
	if err != nil {
		return nil, firstFault(text, maxDepth, err)
	}
	return scanner.value(scanner.Next(), 0, maxDepth)
}

// DecodePrefix is [Decode] for the value that a text starts with. It also returns that value's length.
func DecodePrefix(text string, maxDepth int) (value any, length int, err error) {
	scanner, length, err := NewPrefixScanner(text)
	if err != nil {
		return nil, 0, firstFault(text, maxDepth, err)
	}
	value, err = scanner.value(scanner.Next(), 0, maxDepth)
	return value, length, err
}

// UnknownKeys says what [Unmarshal] does with a key for which the target has no field.
type UnknownKeys bool

// The ways to treat an unknown key.
const (
	IgnoreUnknownKeys UnknownKeys = false
	RefuseUnknownKeys UnknownKeys = true
)

// Unmarshal fills target, as json.Unmarshal does, from a text that [Decode] accepts.
// A number in a field of type any becomes a json.Number.
func Unmarshal(text string, target any, unknown UnknownKeys) error {
	_, length, err := DecodePrefix(text, NoLimit)
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if unknown == RefuseUnknownKeys {
		decoder.DisallowUnknownFields()
	}
	// A value of the wrong shape says more about a text than what follows that value.
	if err := decoder.Decode(target); err != nil {
		return err
	}
	if strings.Trim(text[length:], " \t\r\n") != "" {
		return errorf(TrailingData, length, "text follows the value")
	}
	return nil
}

// value reads the value that starts with the given token.
func (s *Scanner) value(first Token, depth, maxDepth int) (any, error) {
	if depth > maxDepth {
		return nil, tooDeep(first.Start, maxDepth)
	}
	switch first.Kind {
	case Object:
		return s.object(depth, maxDepth)
	case Array:
		return s.array(depth, maxDepth)
	case String:
		return s.validString(first)
	case Number:
		return json.Number(strings.Clone(first.Text)), nil
	case Bool:
		return first.Text == "true", nil
	default:
		return nil, nil
	}
}

func (s *Scanner) object(depth, maxDepth int) (any, error) {
	members := map[string]any{}
	for token := s.Next(); token.Kind != Close; token = s.Next() {
		key, err := s.validString(token)
		if err != nil {
			return nil, err
		}
		if _, repeated := members[key]; repeated {
			fault := errorf(DuplicateKey, token.Start, "the key %q is given twice", key)
			fault.Key = key
			return nil, fault
		}
		members[key], err = s.value(s.Next(), depth+1, maxDepth)
		if err != nil {
			return nil, err
		}
	}
	return members, nil
}

func (s *Scanner) array(depth, maxDepth int) (any, error) {
	items := []any{}
	for token := s.Next(); token.Kind != Close; token = s.Next() {
		item, err := s.value(token, depth+1, maxDepth)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

// validString returns a copy of a string token's text, so that keeping it does not keep the whole input.
func (s *Scanner) validString(token Token) (string, error) {
	if !validUnicode(s.text[token.Start:token.End]) {
		return "", errorf(BadUnicode, token.Start, "%+q is not valid Unicode", token.Text)
	}
	return strings.Clone(token.Text), nil
}
