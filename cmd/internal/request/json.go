// Package request reads requests as people and programs write them: a line of JSON,
// or the KEY=VALUE pairs of a command line. What could mean two things is refused,
// since a key that is dropped changes the question.
package request

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

const maxDepth = 100

var keys = []string{"user", "action", "object", "namespace", "groups", "roles", "delegate_to", "context"}

// Parse reads one JSON object. Numbers keep every digit, and null stands for a key left out.
func Parse(line string) (reasoner.Request, error) {
	var request reasoner.Request
	decoder := json.NewDecoder(strings.NewReader(line))
	decoder.UseNumber()
	value, err := readValue(decoder, 0)
	if _, malformed := errors.AsType[*json.SyntaxError](err); malformed {
		return request, fmt.Errorf("this is not JSON: %w", err)
	} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return request, errors.New("the JSON is cut short; write each request on one line")
	} else if err != nil {
		return request, err
	}
	object, isObject := value.(map[string]any)
	if !isObject || strings.TrimSpace(line[decoder.InputOffset():]) != "" {
		return request, errors.New(`a line must be one object, such as {"user": "lisa", "action": "read", "object": "records"}`)
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if err := set(&request, key, object[key]); err != nil {
			return request, err
		}
	}
	return request, nil
}

func set(request *reasoner.Request, key string, value any) error {
	ok := false
	want := "a string"
	switch key {
	case "user":
		request.User, ok = value.(string)
	case "action":
		request.Action, ok = value.(string)
	case "object":
		request.Object, ok = value.(string)
	case "namespace":
		request.Namespace, ok = value.(string)
	case "delegate_to":
		request.DelegateTo, ok = value.(string)
	case "groups":
		request.Groups, ok = names(value)
		want = "a list of strings"
	case "roles":
		request.Roles, ok = names(value)
		want = "a list of strings"
	case "context":
		request.Context, ok = value.(map[string]any)
		want = "an object"
	default:
		if hint := wording.Hint(key, keys); hint != "" {
			return fmt.Errorf("unknown key %q%s", key, hint)
		}
		return fmt.Errorf("unknown key %q; a request has %s", key, strings.Join(keys, ", "))
	}
	if !ok && value != nil {
		return fmt.Errorf("%q must be %s", key, want)
	}
	return nil
}

func names(value any) ([]string, bool) {
	list, ok := value.([]any)
	var all []string
	for _, item := range list {
		name, isString := item.(string)
		all = append(all, name)
		ok = ok && isString
	}
	return all, ok
}

// readValue goes by tokens because json.Unmarshal lets the last of two equal keys win.
func readValue(decoder *json.Decoder, depth int) (any, error) {
	token, err := decoder.Token()
	switch {
	case err != nil:
		return nil, err
	case depth > maxDepth:
		return nil, fmt.Errorf("values are nested more than %d deep", maxDepth)
	case token == json.Delim('{'):
		return readObject(decoder, depth)
	case token == json.Delim('['):
		return readList(decoder, depth)
	}
	// The decoder turns every lone surrogate into this one character.
	if s, ok := token.(string); ok && strings.ContainsRune(s, utf8.RuneError) {
		return nil, fmt.Errorf("%+q is not valid Unicode", s)
	}
	return token, nil
}

func readObject(decoder *json.Decoder, depth int) (any, error) {
	object := map[string]any{}
	for decoder.More() {
		token, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		key, _ := token.(string)
		if _, repeated := object[key]; repeated {
			return nil, fmt.Errorf("the key %q is given twice", key)
		}
		if object[key], err = readValue(decoder, depth+1); err != nil {
			return nil, err
		}
	}
	_, err := decoder.Token()
	return object, err
}

func readList(decoder *json.Decoder, depth int) (any, error) {
	list := []any{}
	for decoder.More() {
		item, err := readValue(decoder, depth+1)
		if err != nil {
			return nil, err
		}
		list = append(list, item)
	}
	_, err := decoder.Token()
	return list, err
}
