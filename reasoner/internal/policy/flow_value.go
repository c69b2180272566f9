package policy

import (
	"fmt"

	"github.com/open-policy-agent/opa/v1/ast"
)

// value is one thing that a term may stand for. The zero value is anything else.
type value struct {
	path       ast.Ref   // into input or data.facts; a part that is not known is a wildcard
	constant   *ast.Term // a value that is written out
	roles      bool      // the result of roles_of
	held       bool      // the requester's roles, or one of them
	notBoolean bool
}

func (v value) mayBeBoolean() bool {
	if v.constant != nil {
		_, ok := v.constant.Value.(ast.Boolean)
		return ok
	}
	return !v.notBoolean && !v.roles
}

var anything = []value{{}}

// maxValues bounds the constants that are kept for one term.
const maxValues = 64

// limit drops repeated values. Past maxValues it forgets constants too, which is safe because an
// unknown value stands for any of them.
func limit(values []value) []value {
	if len(values) < 2 {
		return values
	}
	seen := map[string]bool{}
	var kept []value
	for _, v := range values {
		if v.path == nil && len(values) > maxValues {
			v = value{}
		}
		key := v.String()
		if !seen[key] {
			seen[key] = true
			kept = append(kept, v)
		}
	}
	return kept
}

func (v value) String() string { return fmt.Sprint(v.path, v.constant, v.roles, v.held, v.notBoolean) }

// extend returns what looking up each of the keys in each of the values may yield.
func extend(values, keys []value) []value {
	var all []value
	for _, v := range values {
		for _, key := range keys {
			switch {
			case v.path != nil && key.constant != nil:
				all = append(all, value{path: v.path.Append(key.constant)})
			case v.path != nil && key.isRequester():
				all = append(all, value{path: v.path.Append(requester)})
			case v.roles:
				all = append(all, value{held: v.held})
			case v.path != nil:
				all = append(all, value{path: v.path.Append(ast.Wildcard)})
			default:
				all = append(all, elements(v.constant)...)
			}
		}
	}
	return limit(all)
}

// elements returns what looking into a constant may yield.
func elements(constant *ast.Term) []value {
	var all []value
	add := func(element *ast.Term) { all = append(all, value{constant: element}) }
	if constant != nil {
		switch c := constant.Value.(type) {
		case *ast.Array:
			c.Foreach(add)
		case ast.Set:
			c.Foreach(add)
		}
	}
	if all == nil {
		return anything
	}
	return all
}

// isRoleList reports whether the value is the result of roles_of, or the field roles of a record.
func (v value) isRoleList() bool {
	return v.roles || len(v.path) == fieldPosition+1 && lastName(v.path) == "roles"
}
