package rbac

import (
	"context"
	"strconv"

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
	if isAttributePath(path) {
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

// isAttributePath reports whether a path leads into one attribute of a user or an object.
func isAttributePath(path []string) bool {
	return len(path) > 4 && path[0] == "facts" && (path[1] == "users" || path[1] == "objects") &&
		path[3] == "attributes"
}

// Descend returns the value at a path inside another, or nil.
func Descend(value ast.Value, path []string) ast.Value {
	for _, key := range path {
		var next *ast.Term
		switch v := value.(type) {
		case ast.Object:
			next = v.Get(ast.InternedTerm(key))
		case ast.Set:
			member := ast.StringTerm(key)
			if v.Contains(member) {
				next = member
			}
		case *ast.Array:
			i, err := strconv.Atoi(key)
			if err == nil && i >= 0 && i < v.Len() {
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
func (s *Store) Truncate(
	ctx context.Context, txn storage.Transaction, _ storage.TransactionParams, _ storage.Iterator,
) error {
	return s.Write(ctx, txn, storage.RemoveOp, nil, nil)
}
