package decide

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// readContext adds to the input the values that a policy declares, and refuses one of another type.
func readContext(in *policy.Input, p *policy.Policy, context map[string]any) error {
	for _, key := range p.Context {
		given, found, err := lookUp(context, key.Path)
		if err == nil && !found {
			continue
		}
		var value ast.Value
		if err == nil {
			value, err = scalar(given)
		}
		if err == nil && !key.Accepts(value) {
			err = fmt.Errorf("it is %v", value)
		}
		if err != nil {
			const message = "policy %s needs context.%s to be a %s, and %v"
			return facts.Errorf(p.Source, message, p.ID, key.Name, key.Type, err)
		}
		if in.Context == nil {
			in.Context = logic.Assignment{}
		}
		in.Context[key.Var] = value
	}
	return nil
}

// lookUp finds a dotted key, whether it was given as {"a": {"b": 1}} or as {"a.b": 1}.
func lookUp(context map[string]any, path []string) (value any, found bool, err error) {
	for n := 1; n <= len(path); n++ {
		name := strings.Join(path[:n], ".")
		next, ok := context[name]
		if ok && n < len(path) {
			inner, isMap := next.(map[string]any)
			if !isMap {
				return nil, false, fmt.Errorf("%s is not an object", name)
			}
			next, ok, err = lookUp(inner, path[n:])
			if err != nil {
				return nil, false, err
			}
		}
		if ok && found {
			return nil, false, errors.New("it is given twice")
		}
		if ok {
			value = next
			found = true
		}
	}
	return value, found, nil
}

// The lengths of a number and of its exponent are bounded, as arithmetic on 1e999999999 does not end.
const (
	maxNumberLength   = 400
	maxExponentLength = 3
)

func inRange(n ast.Number) bool {
	_, exponent, _ := strings.Cut(strings.ToLower(string(n)), "e")
	return len(n) <= maxNumberLength && len(strings.TrimLeft(exponent, "+-0")) <= maxExponentLength
}

// scalar turns a value of the context into one of Rego.
func scalar(given any) (ast.Value, error) {
	switch v := given.(type) {
	case string:
		if !utf8.ValidString(v) {
			return nil, errors.New("it is not valid UTF-8")
		}
		return ast.String(text.Name(v)), nil
	case bool:
		return ast.Boolean(v), nil
	case int:
		return ast.InternedValue(v), nil
	}
	// JSON knows every other Go type, and refuses NaN and a malformed json.Number.
	encoded, err := json.Marshal(given)
	if err != nil {
		return nil, fmt.Errorf("it is %v", given)
	}
	value, err := ast.ValueFromReader(strings.NewReader(string(encoded)))
	if n, ok := value.(ast.Number); ok && !inRange(n) {
		return nil, errors.New("it is out of range")
	}
	if s, ok := value.(ast.String); ok {
		return scalar(string(s))
	}
	return value, err
}

// ContextOf returns the values in a context that have the type which some policy declares.
func (d *Decider) ContextOf(context map[string]any) logic.Assignment {
	var in policy.Input
	for _, p := range d.Set.Policies {
		_ = readContext(&in, p, context) // Such a policy denies whatever the other values are.
	}
	return in.Context
}
