package edit

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
)

type kind uint8

const (
	scalar kind = iota
	list
	mapping
	computed // Rego that is not a literal
)

// layout is how a list or mapping is written down.
type layout uint8

const (
	bracketed  layout = iota
	block             // by indentation, in YAML
	inRuleHead        // only as a step in the heads of Rego rules, as users is in users.tom.roles
)

// node is a value of a YAML, JSON or Rego document: one that stands in the text,
// or one that is yet to be written.
type node struct {
	kind    kind
	layout  layout
	text    string // of a scalar
	typed   bool   // the scalar is a number, a boolean or null, and goes without quotes
	set     bool   // the list is a set in Rego
	entries []*entry

	start, end int
	slot       int    // where a value would go in place of a block or of nothing
	tag        [2]int // where its YAML tag starts and ends, if it has one
	owner      *entry // nil for a root
	// shared is set on an alias and on an anchor that has one: to edit inside would edit both.
	shared      bool
	holdsAnchor bool // it is or holds such an anchor, and so cannot be deleted
	merges      bool // the mapping has a merge key

	index   map[string][]*entry
	pending *node // the entries that are to be added
}

// entry is an item of a list, or a key with its value.
type entry struct {
	key, value *node
	start, end int
	parent     *node
	merged     bool // it came through a merge key
	deleted    bool // it is marked for deletion
}

// name is what a path calls the entry: its key, or the item itself.
func (e *entry) name() string {
	if e.key != nil {
		return e.key.text
	}
	return e.value.text
}

func (n *node) append(e *entry) *entry {
	e.parent = n
	e.value.owner = e
	n.entries = append(n.entries, e)
	if n.index != nil {
		n.index[e.name()] = append(n.index[e.name()], e)
	}
	return e
}

// named returns the entries of that name. A list may repeat one, and so may Rego rules.
func (n *node) named(name string) []*entry {
	if n.index == nil {
		n.index = make(map[string][]*entry, len(n.entries))
		for _, e := range n.entries {
			n.index[e.name()] = append(n.index[e.name()], e)
		}
	}
	return n.index[name]
}

// child returns the value of a key, adding the given one if there is none.
func (n *node) child(key string, fresh *node) *node {
	if found := n.named(key); len(found) > 0 {
		return found[0].value
	}
	return n.append(&entry{key: newScalar(key), value: fresh}).value
}

// last returns the last entry that is written in the node itself, or nil.
func (n *node) last() *entry {
	for _, e := range slices.Backward(n.entries) {
		if !e.merged {
			return e
		}
	}
	return nil
}

func (n *node) emptied() bool {
	// Entries are mostly deleted in order, so one that stays is found soonest from the back.
	for _, e := range slices.Backward(n.entries) {
		if !e.deleted {
			return false
		}
	}
	return true
}

// insideDeleted reports whether an entry that holds the node is marked for deletion.
func (n *node) insideDeleted() bool {
	return n.owner != nil && (n.owner.deleted || n.owner.parent.insideDeleted())
}

func (n *node) depth() int {
	if n.owner == nil {
		return 0
	}
	return n.owner.parent.depth() + 1
}

// path returns the keys that lead to the node, with "" for an item of a list.
func (n *node) path() []string {
	switch {
	case n.owner == nil:
		return nil
	case n.owner.key == nil:
		return append(n.owner.parent.path(), "")
	}
	return append(n.owner.parent.path(), n.owner.key.text)
}

// walk visits the node and all that is written in it.
func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, e := range n.entries {
		if !e.merged && e.parent == n {
			e.value.walk(visit)
		}
	}
}

func newScalar(s string) *node { return &node{text: s} }

// written returns a scalar of a file, under the name that the readers give it.
func written(s string, start, end int) *node {
	return &node{text: text.Name(s), start: start, end: end}
}

// memberName is the name that a list item stands for: "group: a" is "group:a".
func memberName(item string) string {
	if group, ok := strings.CutPrefix(item, "group:"); ok {
		return "group:" + strings.TrimSpace(group)
	}
	return item
}
