package decide

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Request has the fields of reasoner.Request, which describes them.
type Request struct {
	User, Action, Object, Namespace string
	Groups, Roles                   []string
	DelegateTo                      string
	Context                         map[string]any
}

// input returns the request with its names in their normal form, and without its context.
func (r *Request) input() (policy.Input, error) {
	in := policy.Input{
		User: text.Name(r.User), Action: text.Name(r.Action), Object: text.Name(r.Object), Namespace: text.Name(r.Namespace),
		Recipient: text.Name(r.DelegateTo), Groups: normalNames(r.Groups), Active: normalNames(r.Roles),
	}
	switch {
	case in.User == "" || in.Action == "" || in.Object == "":
		return in, errors.New("a request needs a user, an action and an object")
	case r.Roles != nil && len(r.Roles) == 0:
		return in, errors.New("roles is empty; name the active roles, or leave it out for all that are held")
	case !utf8.ValidString(in.User) || !utf8.ValidString(in.Action) || !utf8.ValidString(in.Object) || !utf8.ValidString(in.Namespace):
		return in, errors.New("a name in the request is not valid UTF-8")
	}
	return in, nil
}

func normalNames(names []string) []string {
	if len(names) == 0 {
		return nil
	}
	normal := make([]string, len(names))
	for i, name := range names {
		normal[i] = text.Name(name)
	}
	slices.Sort(normal)
	return slices.Compact(normal)
}

// Session returns who makes a request, and where.
func Session(in *policy.Input) rbac.Session { return in.Session(policy.Permit, in.User) }

func checkActive(in *policy.Input, standing *rbac.Holdings) error {
	for _, role := range in.Active {
		if standing.Held.Has(role) {
			continue
		}
		hint := wording.Hint(role, standing.Held.Names())
		if held := standing.Held.Names(); hint == "" && len(held) > 0 && len(held) <= 10 {
			hint = "; choose among " + strings.Join(held, ", ")
		}
		return fmt.Errorf("%s cannot act as %s without holding that role%s", facts.Quote(in.User), facts.Quote(role), hint)
	}
	return nil
}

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
			return facts.Errorf(p.Source, "policy %s needs context.%s to be a %s, and %v", p.ID, key.Name, key.Type, err)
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
			if next, ok, err = lookUp(inner, path[n:]); err != nil {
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

// maxNumber bounds the length of a number and of its exponent, as arithmetic on 1e999999999 does not end.
const maxNumber = 400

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
	if n, ok := value.(ast.Number); ok {
		if _, exponent, _ := strings.Cut(strings.ToLower(string(n)), "e"); len(n) > maxNumber || len(strings.TrimLeft(exponent, "+-0")) > 3 {
			return nil, errors.New("it is out of range")
		}
	}
	if s, ok := value.(ast.String); ok {
		return scalar(string(s))
	}
	return value, err
}

// ContextOf returns the values in a context that have the type which some policy declares.
func (j *Decider) ContextOf(context map[string]any) logic.Assignment {
	var in policy.Input
	for _, p := range j.Set.Policies {
		_ = readContext(&in, p, context) // Such a policy denies whatever the other values are.
	}
	return in.Context
}
