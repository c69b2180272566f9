// Package tree reads YAML and JSON into values that remember their place and
// their spelling, and checks such values against an expected shape.
package tree

import (
	"encoding/json"
	"fmt"

	"github.com/proviso/proviso/reasoner/facts"
)

// Kind is the type of a value.
type Kind uint8

// The types of value. Only Rego has sets.
const (
	Null Kind = iota
	String
	Number
	Bool
	List
	Set
	Map
)

// Node is a value and its place. An alias shares the node of its anchor.
type Node struct {
	Kind Kind
	// Implied marks a key that is only a step on the path of a Rego rule.
	Implied bool
	Column  int32
	Source  facts.Source
	Text    string  // a scalar as typed, so that 007 can be a name
	Items   []*Node // the elements of a list or set
	Pairs   []Pair  // the entries of a map, in the order written
}

// Pair is one entry of a map.
type Pair struct{ Key, Value *Node }

// Errorf returns an error at the node's place.
func (n *Node) Errorf(format string, args ...any) error {
	return &facts.Error{Source: n.Source, Column: int(n.Column), Message: fmt.Sprintf(format, args...)}
}

// Get returns the value of a map's key, or nil.
func (n *Node) Get(key string) *Node {
	for _, pair := range n.Pairs {
		if pair.Key.Text == key {
			return pair.Value
		}
	}
	return nil
}

// Scalar reports whether the node holds no other nodes by its type.
func (n *Node) Scalar() bool { return n.Kind < List }

// Value returns the node as encoding/json would decode it, with exact numbers.
func (n *Node) Value() (value any, err error) {
	switch n.Kind {
	case String:
		return n.Text, nil
	case Bool:
		return n.Text[0]|0x20 == 't', nil
	case Number:
		var number json.Number
		if number, err = jsonNumber(n.Text); err != nil {
			return nil, n.Errorf("%v", err)
		}
		return number, nil
	case List, Set:
		items := make([]any, len(n.Items))
		for i, item := range n.Items {
			if items[i], err = item.Value(); err != nil {
				return nil, err
			}
		}
		return items, nil
	case Map:
		object := make(map[string]any, len(n.Pairs))
		for _, pair := range n.Pairs {
			if object[pair.Key.Text], err = pair.Value.Value(); err != nil {
				return nil, err
			}
		}
		return object, nil
	}
	return nil, nil
}

func (n *Node) describe() string {
	switch {
	case n.Kind == Map:
		return "a map"
	case !n.Scalar():
		return "a list"
	case n.Kind == Null:
		return "nothing"
	case n.Kind == String:
		return fmt.Sprintf("the text %.60q", n.Text)
	}
	return fmt.Sprintf("%.60s", n.Text)
}
