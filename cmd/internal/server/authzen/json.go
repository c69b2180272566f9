package authzen

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/valyala/fastjson"
)

var parsers fastjson.ParserPool

// decode reads a JSON object. encoding/json would match keys without regard to case and
// let the last of two equal keys win, so that a gateway and this server could read one
// body as two questions.
func decode(body []byte) (object, error) {
	if len(body) == 0 {
		return nil, errors.New("the body is empty; send a JSON object")
	}
	if !json.Valid(body) || !utf8.Valid(body) {
		return nil, errors.New("the body is not valid JSON")
	}
	parser := parsers.Get()
	defer parsers.Put(parser)
	parsed, err := parser.ParseBytes(body)
	if err != nil {
		return nil, errors.New("the body is nested too deeply")
	}
	if parsed.Type() != fastjson.TypeObject {
		return nil, errors.New("the body must be a JSON object")
	}
	return convertObject(parsed.GetObject())
}

func convert(v *fastjson.Value) (value any, err error) {
	switch v.Type() {
	case fastjson.TypeObject:
		return convertObject(v.GetObject())
	case fastjson.TypeArray:
		list := make([]any, len(v.GetArray()))
		for i, item := range v.GetArray() {
			if list[i], err = convert(item); err != nil {
				return nil, err
			}
		}
		return list, nil
	case fastjson.TypeString:
		s := string(v.GetStringBytes())
		if strings.ContainsRune(s, utf8.RuneError) {
			return nil, fmt.Errorf("%+q is not valid Unicode", s)
		}
		return s, nil
	case fastjson.TypeNumber:
		return json.Number(v.MarshalTo(nil)), nil
	case fastjson.TypeNull:
		return nil, nil
	default:
		return v.GetBool(), nil
	}
}

func convertObject(o *fastjson.Object) (members object, err error) {
	members = make(object, o.Len())
	o.Visit(func(key []byte, v *fastjson.Value) {
		if _, repeated := members[string(key)]; repeated {
			err = fmt.Errorf("the key %q is given twice", key)
		} else if err == nil {
			members[string(key)], err = convert(v)
		}
	})
	return members, err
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
