package rbac

import (
	"context"
	"strconv"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/storage"
)

// Store serves the facts to OPA: the document data.facts, and the closures in data.proviso.index
// that the Rego library looks things up in. Nothing is built before it is read, so one decision
// on a million users costs what it touches. It is read-only and safe for concurrent use.
type Store struct {
	storage.WritesNotSupported
	storage.PolicyNotSupported
	storage.TriggersNotSupported

	index *Index
	root  *branch
}

// NewStore returns the store of an index's facts.
func NewStore(index *Index) *Store {
	s := &Store{index: index}
	s.root = fixed(map[string]node{
		"facts":   s.factsDocument(),
		"proviso": fixed(map[string]node{"index": s.indexDocument()}),
	})
	return s
}

// Document returns all the data, as a bundle needs it.
func (s *Store) Document() ast.Value { return s.root.value() }

// Lookup returns the value at a path below data, or nil.
func (s *Store) Lookup(path []string) ast.Value {
	if len(path) > 4 && path[3] == "attributes" && path[0] == "facts" && (path[1] == "users" || path[1] == "objects") {
		return s.Field(Sections[path[1]].Of, path[2], path[3:])
	}
	var at node = s.root
	for i, key := range path {
		b, ok := at.(*branch)
		if !ok {
			return Descend(at.value(), path[i:])
		}
		at = b.child(key)
		if at == nil {
			return nil
		}
	}
	return at.value()
}

// Descend returns the value at a path inside another, or nil.
func Descend(value ast.Value, path []string) ast.Value {
	for _, key := range path {
		var next *ast.Term
		switch v := value.(type) {
		case ast.Object:
			next = v.Get(ast.InternedTerm(key))
		case ast.Set:
			if member := ast.StringTerm(key); v.Contains(member) {
				next = member
			}
		case *ast.Array:
			if i, err := strconv.Atoi(key); err == nil && i >= 0 && i < v.Len() {
				next = v.Elem(i)
			}
		}
		if next == nil {
			return nil
		}
		value = next.Value
	}
	return value
}

// Txn is the transaction of one evaluation. It may answer a read before the store does.
type Txn struct {
	// Intercept returns the value at a path, nil for none, and whether that is the answer.
	Intercept func(path []string) (ast.Value, bool)
}

// ID implements storage.Transaction.
func (*Txn) ID() uint64 { return 0 }

var errNotFound = &storage.Error{Code: storage.NotFoundErr}

// Read implements storage.Store.
func (s *Store) Read(_ context.Context, txn storage.Transaction, path storage.Path) (any, error) {
	var value ast.Value
	answered := false
	if t, ok := txn.(*Txn); ok && t != nil && t.Intercept != nil {
		value, answered = t.Intercept(path)
	}
	if !answered {
		value = s.Lookup(path)
	}
	if value == nil {
		return nil, errNotFound
	}
	return value, nil
}

// NewTransaction implements storage.Store.
func (*Store) NewTransaction(context.Context, ...storage.TransactionParams) (storage.Transaction, error) {
	return new(Txn), nil
}

// Commit implements storage.Store.
func (*Store) Commit(context.Context, storage.Transaction) error { return nil }

// Abort implements storage.Store.
func (*Store) Abort(context.Context, storage.Transaction) {}

// Truncate implements storage.Store.
func (s *Store) Truncate(ctx context.Context, txn storage.Transaction, _ storage.TransactionParams, _ storage.Iterator) error {
	return s.Write(ctx, txn, storage.RemoveOp, nil, nil)
}

// node is a part of the data.
type node interface{ value() ast.Value }

type plain struct{ ast.Value }

func (p plain) value() ast.Value { return p.Value }

type deferred func() ast.Value

func (d deferred) value() ast.Value { return d() }

func later(build func() ast.Value) node { return deferred(sync.OnceValue(build)) }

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
			if member := child(key); member != nil {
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
