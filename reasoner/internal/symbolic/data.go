package symbolic

import (
	"slices"
	"strconv"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// data goes on with each value at a path below data. It has come as far as some keys,
// which lead to a node of the tree of rules, or to nil where there are only base documents.
func (e *Evaluator) data(node *ast.TreeNode, keys []*logic.Term, path ast.Ref, before *frame, next continuation) trace {
	if before.replaces(keys) {
		node = nil
	}
	switch {
	case node != nil && len(node.Values) > 0:
		return e.virtual(refOf(keys), path, before, next)
	case len(path) == 0:
		result := e.extent(node, keys, before.scope)
		return failIf(result.Fails, defined(result.Value, before, next))
	case !before.isPattern(path[0]):
		return e.term(path[0], before, func(key *logic.Term, env *frame) trace {
			return e.child(node, keys, key, path[1:], env, next)
		})
	case node == nil:
		return e.descend(e.base(keys, before.scope), path, Stored, before, next)
	}
	e.interruptible = true
	visit := func(key *logic.Term) trace {
		return e.match(
			path[0],
			key,
			before,
			func(env *frame) trace { return e.child(node, keys, key, path[1:], env, next) },
		)
	}
	base := e.base(keys, before.scope)
	t := logic.Each(base, func(key, _ *logic.Term) trace { return visit(key) })
	for _, name := range node.Sorted {
		key := logic.Constant(name)
		t = append(t, when(logic.Is(logic.Index(base, key), logic.Absent), func() trace { return visit(key) })...)
	}
	return t
}

// child takes one more step, by a key that may be unknown.
func (e *Evaluator) child(
	node *ast.TreeNode, keys []*logic.Term, key *logic.Term, path ast.Ref, env *frame, next continuation,
) trace {
	into := func(child *ast.TreeNode, key *logic.Term) trace {
		return e.data(child, append(slices.Clip(keys), key), path, env, next)
	}
	switch {
	case node == nil:
		return into(nil, key)
	case key.Known():
		return into(node.Child(key.Value()), key)
	}
	var t trace
	elsewhere := logic.True
	for _, name := range node.Sorted {
		here := logic.Test(key, logic.Equal, logic.Constant(name))
		t = append(t, when(here, func() trace { return into(node.Child(name), logic.Constant(name)) })...)
		elsewhere = logic.Without(elsewhere, here)
	}
	return append(t, when(elsewhere, func() trace { return into(nil, key) })...)
}

func refOf(keys []*logic.Term) ast.Ref {
	ref := ast.Ref{ast.DefaultRootDocument}
	for _, key := range keys {
		ref = append(ref, ast.NewTerm(key.Value()))
	}
	return ref
}

// extent returns a whole package or base document, or the two merged.
func (e *Evaluator) extent(node *ast.TreeNode, keys []*logic.Term, s *scope) Result {
	base := e.base(keys, s)
	if node == nil {
		return Result{Value: base, Fails: logic.False}
	}
	rules := e.packageDocument(node, keys, s)
	return Result{Value: merge(base, rules.Value), Fails: rules.Fails}
}

// packageDocument returns the object of the rules below a node that have a value.
func (e *Evaluator) packageDocument(node *ast.TreeNode, keys []*logic.Term, s *scope) Result {
	var t trace
	for _, name := range node.Sorted {
		child := node.Children[name]
		key := logic.Constant(name)
		below := append(slices.Clip(keys), key)
		switch {
		case child.Hide:
		case len(child.Values) > 0:
			member := func(value *logic.Term, _ *frame) trace { return logic.One(key, value) }
			t = append(t, e.data(child, below, nil, &frame{scope: s}, member)...)
		default:
			inner := e.packageDocument(child, below, s)
			t = append(t, failIf(inner.Fails, logic.One(key, inner.Value))...)
		}
	}
	return Result{Value: logic.ObjectOf(results(t)), Fails: anyFailure(t)}
}

// merge joins two documents. Where both have something that is not an object, the first one counts.
func merge(first, second *logic.Term) *logic.Term {
	return logic.Otherwise(logic.Otherwise(logic.Apply(merging, first, second), first), second)
}

var merging = &logic.Function{
	Name:     "merge",
	Operands: []logic.Type{logic.Object, logic.Object},
	Result:   logic.Object,
	Total:    true,
	Compute:  func(args []ast.Value) *logic.Term { return logic.Constant(mergeValues(args[0], args[1])) },
}

func mergeValues(first, second ast.Value) ast.Value {
	a, firstIsObject := first.(ast.Object)
	b, secondIsObject := second.(ast.Object)
	if !firstIsObject || !secondIsObject {
		return first
	}
	merged := ast.NewObject()
	b.Foreach(merged.Insert)
	a.Foreach(func(key, value *ast.Term) {
		if other := b.Get(key); other != nil {
			value = ast.NewTerm(mergeValues(value.Value, other.Value))
		}
		merged.Insert(key, value)
	})
	return merged
}

// Stored is [logic.Index] for a document in one of OPA's stores. Their paths are made of
// strings, so the number 7 finds the key "7" of an object, and "7" finds an element of an array.
func Stored(document, key *logic.Term) *logic.Term {
	plain := logic.Index(document, key)
	switch k := key.Value().(type) {
	case ast.Number:
		return logic.Either(logic.Is(document, logic.Object), logic.Index(document, logic.String(string(k))), plain)
	case ast.String:
		if position, err := strconv.Atoi(string(k)); err == nil {
			return logic.Either(logic.Is(document, logic.Array), logic.Index(document, logic.Int(position)), plain)
		}
	case nil:
		if document.Kinds()&logic.Collection != 0 && key.Kinds()&(logic.Number|logic.Text) != 0 {
			return logic.Otherwise(plain, respelled(document, key))
		}
	}
	return plain
}

// respelled returns what an unknown key finds in a known document only by its other spelling.
func respelled(document, key *logic.Term) *logic.Term {
	var table logic.Table
	switch d := document.Value().(type) {
	case ast.Object:
		d.Foreach(func(name, value *ast.Term) {
			if spelled, ok := name.Value.(ast.String); ok {
				if number, ok := NumberSpelled(string(spelled)); ok {
					table.Add(number, logic.Constant(value.Value))
				}
			}
		})
	case *ast.Array:
		for i := range d.Len() {
			table.Add(ast.String(strconv.Itoa(i)), logic.Constant(d.Elem(i).Value))
		}
	}
	return table.LookUp(key)
}

// NumberSpelled returns the number under which a store also finds a name, if there is one.
func NumberSpelled(name string) (ast.Number, bool) {
	if name == "" || name[0] != '-' && (name[0] < '0' || name[0] > '9') {
		return "", false
	}
	n, err := strconv.ParseFloat(name, 64)
	return ast.Number(name), err == nil && strconv.FormatFloat(n, 'f', -1, 64) == name
}

// Document returns a [Program.Data] that reads one term.
func Document(root *logic.Term) func(path []*logic.Term) *logic.Term {
	return func(path []*logic.Term) *logic.Term {
		document := root
		for _, key := range path {
			document = Stored(document, key)
		}
		return document
	}
}
