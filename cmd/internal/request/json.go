// Package request reads requests as people and programs write them: a line of JSON,
// or the KEY=VALUE pairs of a command line. What could mean two things is refused,
// since a key that is dropped changes the question.
package request

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/strictjson"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

const maxDepth = 100

var keys = []string{"user", "action", "object", "namespace", "groups", "roles", "delegate_to", "context"}

var errNotOneObject = errors.New(
	`a line must be one object, such as {"user": "lisa", "action": "read", "object": "records"}`)

// Parse reads one JSON object. Numbers keep every digit, and null stands for a key left out.
func Parse(line string) (reasoner.Request, error) {
	var request reasoner.Request
	value, err := strictjson.Decode(line, maxDepth)
	switch fault := strictjson.FaultOf(err); {
	case fault == strictjson.Malformed:
		return request, fmt.Errorf("this is not JSON: %w", err)
	case fault == strictjson.Truncated:
		return request, errors.New("the JSON is cut short; write each request on one line")
	case fault == strictjson.TrailingData:
		return request, errNotOneObject
	case err != nil:
		return request, err
	}
	object, isObject := value.(map[string]any)
	if !isObject {
		return request, errNotOneObject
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
