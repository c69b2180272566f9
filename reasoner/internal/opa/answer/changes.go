package answer

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Change is a place at which two inputs differ. From or To is nil where one of them has nothing.
type Change struct {
	Path     ast.Ref
	From, To ast.Value
}

func (c Change) isOdd() bool {
	return c.To == nil || c.From != nil && ast.ValueName(c.From) != ast.ValueName(c.To)
}

func equal(a, b ast.Value) bool {
	if a == nil || b == nil {
		return a == nil && b == nil
	}
	return a.Compare(b) == 0
}

// keysOf returns the keys of the values that are objects, sorted and without repeats.
func keysOf(values ...ast.Value) (keys []string) {
	for _, value := range values {
		if object, isObject := value.(ast.Object); isObject {
			keys = append(keys, opa.Keys(ast.InputRootRef.Concat(object.Keys()))...)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

func memberOf(value ast.Value, key string) ast.Value {
	if _, isObject := value.(ast.Object); !isObject {
		return nil
	}
	return opa.Find(value, []string{key})
}

func elementsOf(value ast.Value) (elements []*ast.Term, isArray bool) {
	array, isArray := value.(*ast.Array)
	if isArray {
		array.Foreach(func(element *ast.Term) { elements = append(elements, element) })
	}
	return elements, isArray
}

// changes lists the smallest parts in which two values differ.
func changes(at ast.Ref, from, to ast.Value) (all []Change) {
	if equal(from, to) {
		return nil
	}
	_, fromObject := from.(ast.Object)
	_, toObject := to.(ast.Object)
	if toObject && (fromObject || from == nil && keysOf(to) != nil) {
		for _, key := range keysOf(from, to) {
			all = append(all, changes(at.Append(ast.StringTerm(key)), memberOf(from, key), memberOf(to, key))...)
		}
		return all
	}
	old, _ := elementsOf(from)
	next, _ := elementsOf(to)
	if isRecords(old) && len(next) > len(old) && slices.EqualFunc(old, next[:len(old)], (*ast.Term).Equal) {
		for i := len(old); i < len(next); i++ {
			all = append(all, Change{Path: at.Append(ast.InternedTerm(i)), To: next[i].Value})
		}
		return all
	}
	if len(old) < 2 && !isRecords(old) || len(old) != len(next) {
		return []Change{{Path: at, From: from, To: to}}
	}
	for i := range old {
		all = append(all, changes(at.Append(ast.InternedTerm(i)), old[i].Value, next[i].Value)...)
	}
	return all
}

func isRecords(elements []*ast.Term) bool {
	return len(elements) > 0 && !ast.IsScalar(elements[0].Value)
}

// restore moves a value that is accepted back towards the original, for as long as it is still accepted.
// The solver makes up whole values: it gives ["admin"] where ["viewer", "admin"] keeps more of what was asked.
func restore(original, value ast.Value, accepts func(ast.Value) bool) ast.Value {
	if equal(original, value) || accepts(original) {
		return original
	}
	_, wasObject := original.(ast.Object)
	if _, isObject := value.(ast.Object); isObject && (wasObject || original == nil) {
		for _, key := range keysOf(original, value) {
			with := func(member ast.Value) ast.Value { return opa.Put(value, []string{key}, member) }
			value = with(restore(memberOf(original, key), memberOf(value, key), func(member ast.Value) bool {
				return accepts(with(member))
			}))
		}
		return value
	}
	old, wasArray := elementsOf(original)
	next, isArray := elementsOf(value)
	if !wasArray || !isArray {
		return value
	}
	return restoreArray(old, next, accepts)
}

func restoreArray(old, next []*ast.Term, accepts func(ast.Value) bool) ast.Value {
	added := slices.DeleteFunc(slices.Clone(next), func(element *ast.Term) bool {
		return slices.ContainsFunc(old, element.Equal)
	})
	if both := ast.NewArray(slices.Concat(old, added)...); accepts(both) {
		return both
	}
	for i := range old {
		if shorter := ast.NewArray(slices.Delete(slices.Clone(old), i, i+1)...); accepts(shorter) {
			return shorter
		}
	}
	for i := range min(len(old), len(next)) {
		with := func(element ast.Value) []*ast.Term {
			return slices.Replace(slices.Clone(next), i, i+1, ast.NewTerm(element))
		}
		next = with(restore(old[i].Value, next[i].Value, func(element ast.Value) bool {
			return accepts(ast.NewArray(with(element)...))
		}))
	}
	return ast.NewArray(next...)
}
