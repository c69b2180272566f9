package theory

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

func addCollections(all map[string]translation) {
	all[ast.Count.Name] = func(args []*logic.Term) *logic.Term { return logic.Size(args[0]) }
	all[ast.And.Name] = func(args []*logic.Term) *logic.Term { return intersection(args[0], args[1]) }
	all[ast.Or.Name] = func(args []*logic.Term) *logic.Term {
		return logic.Only(both(args, logic.Set), logic.SetOf(concatenation(args)))
	}
	all[ast.ArrayConcat.Name] = func(args []*logic.Term) *logic.Term {
		return logic.Only(both(args, logic.Array), logic.ArrayOf(concatenation(args)))
	}
	all[ast.ObjectKeys.Name] = func(args []*logic.Term) *logic.Term {
		keys := logic.Each(args[0], func(key, _ *logic.Term) []logic.Entry { return logic.One(nil, key) })
		return logic.Only(logic.Is(args[0], logic.Object), logic.SetOf(keys))
	}
	get := total(ast.ObjectGet, logic.Object, logic.Present, logic.Present)
	get.Simplify = objectGet
	all[ast.ObjectGet.Name] = calling(get)
}

func both(args []*logic.Term, kind logic.Type) *logic.Formula {
	return logic.And(logic.Is(args[0], kind), logic.Is(args[1], kind))
}

func concatenation(args []*logic.Term) []logic.Entry {
	return slices.Concat(logic.Each(args[0], value), logic.Each(args[1], value))
}

func value(_, v *logic.Term) []logic.Entry { return logic.One(nil, v) }

// those returns the set of the members of a collection that pass a test.
func those(collection *logic.Term, passes func(*logic.Term) *logic.Formula) *logic.Term {
	return logic.SetOf(logic.Each(collection, func(_, v *logic.Term) []logic.Entry {
		return logic.When(passes(v), logic.One(nil, v))
	}))
}

func intersection(a, b *logic.Term) *logic.Term {
	sets := both([]*logic.Term{a, b}, logic.Set)
	// Going through the known side keeps the members known.
	if b.Known() {
		a, b = b, a
	}
	return logic.Only(sets, those(a, func(v *logic.Term) *logic.Formula { return logic.Contains(b, v) }))
}

func difference(a, b *logic.Term) *logic.Term {
	return those(a, func(v *logic.Term) *logic.Formula { return logic.Not(logic.Contains(b, v)) })
}

// objectGet reads a key, or a path if the key is an array. It waits for a path whose length is not known.
func objectGet(args []*logic.Term) *logic.Term {
	object := args[0]
	key := args[1]
	fallback := args[2]
	path, isPath := key.Elements()
	switch {
	case isPath:
	case key.Kinds()&logic.Array == 0:
		path = []*logic.Term{key}
	case key.Kinds()&logic.Present == logic.Array:
		return nil
	default:
		ofPath := total(ast.ObjectGet, logic.Object, logic.Array, logic.Present)
		ofPath.Name = "object.get by path"
		ofPath.Format = "object.get(%s, %s, %s)"
		byKey := logic.Only(logic.Is(object, logic.Object), logic.Otherwise(logic.Index(object, key), fallback))
		return logic.Either(logic.Is(key, logic.Array), logic.Apply(ofPath, args...), byKey)
	}
	found := object
	for _, step := range path {
		found = logic.Index(found, step)
	}
	return logic.Only(logic.Is(object, logic.Object), logic.Otherwise(found, fallback))
}

// simplifications holds what can be said of some calls of built-ins that have no translation. Each may return nil.
var simplifications = map[string]func(args []*logic.Term) *logic.Term{
	ast.Max.Name:              extreme(logic.Greater),
	ast.Min.Name:              extreme(logic.Less),
	ast.Union.Name:            union,
	ast.ObjectUnion.Name:      objectUnion,
	ast.ObjectRemove.Name:     objectWithKeys(false),
	ast.ObjectFilter.Name:     objectWithKeys(true),
	ast.ObjectSubset.Name:     subset,
	ast.ArraySlice.Name:       arraySlice,
	ast.ReachableBuiltin.Name: reachable,
}

// extreme returns the member of an array or set that no other goes beyond.
func extreme(beyond logic.Relation) func([]*logic.Term) *logic.Term {
	return func(args []*logic.Term) *logic.Term {
		collection := args[0]
		best := logic.Each(collection, func(_, v *logic.Term) []logic.Entry {
			beaten := logic.Any(collection, func(_, other *logic.Term) *logic.Formula {
				return logic.Test(other, beyond, v)
			})
			return logic.When(logic.Not(beaten), logic.One(nil, v))
		})
		return logic.Only(logic.Is(collection, logic.Array|logic.Set), logic.Choose(best))
	}
}

func union(args []*logic.Term) *logic.Term {
	other := logic.Any(args[0], func(_, v *logic.Term) *logic.Formula { return logic.Not(logic.Is(v, logic.Set)) })
	members := logic.Each(args[0], func(_, set *logic.Term) []logic.Entry { return logic.Each(set, value) })
	return logic.Only(logic.Without(logic.Is(args[0], logic.Set), other), logic.SetOf(members))
}

// objectUnion overlays one object on another, unless both may have an object under one key.
func objectUnion(args []*logic.Term) *logic.Term {
	under := args[0]
	over := args[1]
	nested := logic.Any(over, func(key, v *logic.Term) *logic.Formula {
		return logic.And(logic.Is(v, logic.Object), logic.Is(logic.Index(under, key), logic.Object))
	})
	if nested != logic.False {
		return nil
	}
	kept := logic.Each(under, func(key, v *logic.Term) []logic.Entry {
		return logic.When(logic.Is(logic.Index(over, key), logic.Absent), logic.One(key, v))
	})
	return logic.Only(both(args, logic.Object), logic.ObjectOf(append(kept, logic.Each(over, logic.One)...)))
}

// objectWithKeys keeps the members of an object whose keys are, or are not, in an array or set.
func objectWithKeys(listed bool) func([]*logic.Term) *logic.Term {
	return func(args []*logic.Term) *logic.Term {
		if args[1].Kinds()&^(logic.Array|logic.Set) != 0 {
			return nil
		}
		kept := logic.Each(args[0], func(key, v *logic.Term) []logic.Entry {
			keep := logic.Contains(args[1], key)
			if !listed {
				keep = logic.Not(keep)
			}
			return logic.When(keep, logic.One(key, v))
		})
		return logic.Only(logic.Is(args[0], logic.Object), logic.ObjectOf(kept))
	}
}

// subset tests that a set has the members of another.
func subset(args []*logic.Term) *logic.Term {
	if both(args, logic.Set) != logic.True {
		return nil
	}
	lacks := logic.Any(args[1], func(_, v *logic.Term) *logic.Formula { return logic.Not(logic.Contains(args[0], v)) })
	return logic.Bool(logic.Not(lacks))
}

// arraySlice takes the elements between two known positions.
func arraySlice(args []*logic.Term) *logic.Term {
	const maxLength = 16
	from, knownFrom := integer(args[1])
	to, knownTo := integer(args[2])
	if !knownFrom || !knownTo || to > max(from, 0)+maxLength {
		return nil
	}
	var entries []logic.Entry
	for i := max(from, 0); i < to; i++ {
		element := logic.Index(args[0], logic.Int(i))
		entries = append(entries, logic.When(logic.Is(element, logic.Present), logic.One(nil, element))...)
	}
	return logic.Only(logic.Is(args[0], logic.Array), logic.ArrayOf(entries))
}

// reachable follows a known graph from each node that the start may have.
func reachable(args []*logic.Term) *logic.Term {
	const maxNodes = 2000
	graph, ok := args[0].Value().(ast.Object)
	if !ok || graph.Len() > maxNodes {
		return nil
	}
	var entries []logic.Entry
	for _, node := range graph.Keys() {
		starts := logic.Contains(args[1], logic.Constant(node.Value))
		if starts == logic.False {
			continue
		}
		reached, known := compute(ast.ReachableBuiltin, []ast.Value{graph, ast.NewSet(node)})
		if !known || reached.Value == nil {
			return nil
		}
		entries = append(entries, logic.When(starts, logic.Each(logic.Constant(reached.Value), value))...)
	}
	return logic.Only(logic.Is(args[1], logic.Array|logic.Set), logic.SetOf(entries))
}
