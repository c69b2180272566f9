package opa

import (
	"context"
	"strconv"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/storage"
)

// store serves the base document to OPA, and notes when an unknown part of it is read.
type store struct {
	storage.Store // Evaluation calls none of the other methods.

	data    ast.Value
	unknown []ast.Ref
	miss    func(Unknown)
}

type transaction struct{}

func (transaction) ID() uint64 { return 1 }

func (s *store) Read(_ context.Context, _ storage.Transaction, path storage.Path) (any, error) {
	if len(s.unknown) > 0 {
		read := DataRef(path)
		for _, root := range s.unknown {
			if read.HasPrefix(root) || root.HasPrefix(read) {
				s.miss(Unknown{Path: root})
			}
		}
	}
	value := Find(s.data, path)
	if value == nil {
		return nil, &storage.Error{Code: storage.NotFoundErr}
	}
	return value, nil
}

// DataRef returns the reference to a path below data.
func DataRef(path []string) ast.Ref {
	ref := ast.Ref{ast.DefaultRootDocument}
	for _, key := range path {
		ref = append(ref, ast.StringTerm(key))
	}
	return ref
}

// Keys returns the path of a reference without its head. A number is spelled as OPA's stores spell it.
func Keys(ref ast.Ref) []string {
	keys := make([]string, len(ref)-1)
	for i, term := range ref[1:] {
		key, isString := term.Value.(ast.String)
		if !isString {
			key = ast.String(term.String())
		}
		keys[i] = string(key)
	}
	return keys
}

// Find returns the value at a path in a document, or nil.
func Find(document ast.Value, path []string) ast.Value {
	for _, key := range path {
		var member *ast.Term
		switch collection := document.(type) {
		case ast.Object:
			member = collection.Get(ast.StringTerm(key))
		case *ast.Array:
			position, err := strconv.Atoi(key)
			if err == nil && position >= 0 && position < collection.Len() {
				member = collection.Elem(position)
			}
		}
		if member == nil {
			return nil
		}
		document = member.Value
	}
	return document
}

// Put returns a document with a value at a path, or with nothing there for nil. It copies only the
// objects along the path, and puts an object in the place of anything else that is in the way.
func Put(document ast.Value, path []string, value ast.Value) ast.Value {
	if len(path) == 0 {
		return value
	}
	key := ast.StringTerm(path[0])
	object, isObject := document.(ast.Object)
	if !isObject {
		object = ast.NewObject()
	}
	old := Find(object, path[:1])
	if old == nil && value == nil {
		return document
	}
	changed := ast.NewObject()
	object.Foreach(func(other, member *ast.Term) {
		if !other.Equal(key) {
			changed.Insert(other, member)
		}
	})
	if member := Put(old, path[1:], value); member != nil {
		changed.Insert(key, ast.NewTerm(member))
	}
	return changed
}
