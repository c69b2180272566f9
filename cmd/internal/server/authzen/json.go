package authzen

import (
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/strictjson"
)

const maxDepth = 300

// decode reads a body, which must be one JSON object.
func decode(body []byte) (object, error) {
	if len(body) == 0 {
		return nil, errors.New("the body is empty; send a JSON object")
	}
	value, err := strictjson.Decode(string(body), maxDepth)
	switch fault := strictjson.FaultOf(err); {
	case err == nil:
	case fault == strictjson.TooDeep:
		return nil, errors.New("the body is nested too deeply")
	case fault == strictjson.DuplicateKey, fault == strictjson.BadUnicode && utf8.Valid(body):
		return nil, err
	default:
		return nil, errors.New("the body is not valid JSON")
	}
	members, isObject := value.(object)
	if !isObject {
		return nil, errors.New("the body must be a JSON object")
	}
	return members, nil
}

type object = map[string]any

// reader takes typed values out of objects and keeps the first fault. Null stands for a key left out.
type reader struct{ err error }

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// optional returns a member of o, whose own path ends with a dot unless it is the body.
func optional[T any](r *reader, o object, path, key, kind string) T {
	value, ok := o[key].(T)
	if !ok && o[key] != nil {
		r.failf("%s%s must be %s", path, key, kind)
	}
	return value
}

func (r *reader) object(o object, path, key string) object {
	return optional[object](r, o, path, key, "an object")
}

func (r *reader) text(o object, path, key string) string {
	return optional[string](r, o, path, key, "a string")
}

func (r *reader) name(o object, path, key string) string {
	name := r.text(o, path, key)
	if name == "" {
		r.failf("%s%s is required", path, key)
	}
	return name
}

func (r *reader) names(o object, path, key string) []string {
	var names []string
	for _, item := range optional[[]any](r, o, path, key, "a list of strings") {
		name, ok := item.(string)
		names = append(names, name)
		if !ok {
			r.failf("%s%s must be a list of strings", path, key)
		}
	}
	return names
}
