package rbac

import (
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file has the parts of which the store's documents are made, each built when it is first read.

// node is a part of the data.
type node interface{ value() ast.Value }

type plain struct{ ast.Value }

func (p plain) value() ast.Value { return p.Value }

type deferred func() ast.Value

func (d deferred) value() ast.Value { return d() }

func lazy(build func() ast.Value) node { return deferred(sync.OnceValue(build)) }

// branch is an object whose members are built one by one.
type branch struct {
	child func(string) node // nil for a key that is not there
	whole func() ast.Value
}

func (b *branch) value() ast.Value { return b.whole() }

func newBranch(keys func() []string, child func(string) node) *branch {
	return &branch{child, sync.OnceValue(func() ast.Value {
		var items [][2]*ast.Term
		for _, key := range keys() {
			member := child(key)
			if member != nil {
				items = append(items, ast.Item(ast.StringTerm(key), ast.NewTerm(member.value())))
			}
		}
		return ast.NewObject(items...)
	})}
}

func fixed(members map[string]node) *branch {
	return newBranch(func() (keys []string) {
		for key := range members {
			keys = append(keys, key)
		}
		return keys
	}, func(key string) node { return members[key] })
}

// cached returns a branch that remembers each member it builds. It forgets the
// keys that are not there, as a request can name any number of those.
func cached(keys func() []string, build func(string) ast.Value) *branch {
	var members sync.Map
	return newBranch(keys, func(key string) node {
		if member, ok := members.Load(key); ok {
			return member.(node)
		}
		value := build(key)
		if value == nil {
			return nil
		}
		var member node = plain{value}
		members.Store(key, member)
		return member
	})
}

// tree builds a nested object from paths. A leaf is an ast.Value or a []string.
type tree map[string]any

func (t tree) at(path []string) (tree, string) {
	for _, key := range path[:len(path)-1] {
		next, ok := t[key].(tree)
		if !ok {
			next = tree{}
			t[key] = next
		}
		t = next
	}
	return t, path[len(path)-1]
}

func (t tree) set(value ast.Value, path ...string) {
	parent, key := t.at(path)
	parent[key] = value
}

func (t tree) add(element string, path ...string) {
	parent, key := t.at(path)
	list, _ := parent[key].([]string)
	parent[key] = append(list, element)
}

func (t tree) value() ast.Value {
	items := make([][2]*ast.Term, 0, len(t))
	for key, member := range t {
		var value ast.Value
		switch m := member.(type) {
		case tree:
			value = m.value()
		case []string:
			value = sortedArray(m)
		case ast.Value:
			value = m
		}
		items = append(items, ast.Item(ast.InternedTerm(key), ast.NewTerm(value)))
	}
	return ast.NewObject(items...)
}
