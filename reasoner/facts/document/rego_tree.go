package document

import (
	"encoding/json"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// builder gathers the values of rules into the tree of one document.
type builder struct {
	walker
	root    *tree.Node
	index   map[edge]*tree.Node // the steps that rules' paths have taken
	nesting int
}

type edge struct {
	from *tree.Node
	key  string
}

// add puts a rule's value at a path. With no value it only makes sure of the
// empty set or object that a partial rule gives when it never applies.
func (b *builder) add(rule *ast.Rule, path []*ast.Term, value *ast.Term) {
	n := b.root
	whole := len(path) == len(rule.Module.Package.Path)-len(factsRoot)+len(rule.Head.Ref())
	for i, step := range path {
		// Most steps have been taken before, by the rules of the same section.
		if name, ok := step.Value.(ast.String); ok && i < len(path)-1 {
			if known := b.index[edge{n, string(name)}]; known != nil && known.Implied && known.Kind == tree.Map {
				n = known
				continue
			}
		}
		key := b.node(rule, step, i)
		key.Implied = true
		next := &tree.Node{Kind: tree.Map, Implied: true, Source: key.Source, Column: key.Column}
		if i == len(path)-1 && whole {
			if isSet(rule) {
				next.Kind = tree.Set
			} else {
				next = b.node(rule, value, len(path))
				key.Implied = false
			}
		}
		n = b.enter(n, key, next)
		if n == nil {
			return
		}
	}
	if isSet(rule) && value != nil {
		n.Items = append(n.Items, b.node(rule, value, len(path)))
	}
}

// enter returns the child of n at key, which is next if there was none yet.
func (b *builder) enter(n, key, next *tree.Node) *tree.Node {
	if !key.Scalar() {
		b.Failf(key, "a key of the facts must be a name, not a collection")
		return nil
	}
	first, ok := b.index[edge{n, key.Text}]
	switch {
	case !ok:
		b.index[edge{n, key.Text}] = next
		n.Pairs = append(n.Pairs, tree.Pair{Key: key, Value: next})
		return next
	case first.Implied && next.Implied && first.Kind == next.Kind:
		return first
	case first.Implied || next.Implied || !termOf(first).Equal(termOf(next)):
		b.Failf(key,
			"the value of %q conflicts with the one at %s; keep one of them, or build a set with contains",
			key.Text, first.Source)
	}
	return nil
}

// has reports whether some rule has given a value at the path.
func (b *builder) has(path []*ast.Term) bool {
	n := b.root
	for _, step := range path {
		n = b.index[edge{n, scalarText(step)}]
	}
	return n != nil
}

func (b *builder) node(rule *ast.Rule, t *ast.Term, depth int) *tree.Node {
	at := rule.Location
	if own := t.Location; own != nil && own.File == at.File && own.Offset >= at.Offset && own.Offset < headEnd(rule) {
		at = own
	}
	n := &tree.Node{Source: facts.Source{File: at.File, Line: at.Row}, Column: int32(at.Col)}
	if depth > b.nesting {
		b.Add(tree.TooDeep(n, b.nesting))
		return n
	}
	item := func(t *ast.Term) { n.Items = append(n.Items, b.node(rule, t, depth+1)) }
	switch v := t.Value.(type) {
	case ast.String:
		n.Kind = tree.String
		n.Text = scalarText(t)
	case ast.Number:
		n.Kind = tree.Number
		n.Text = scalarText(t)
	case ast.Boolean:
		n.Kind = tree.Bool
		n.Text = scalarText(t)
	case *ast.Array:
		n.Kind = tree.List
		v.Foreach(item)
	case ast.Set:
		n.Kind = tree.Set
		v.Foreach(item)
	case ast.Object:
		n.Kind = tree.Map
		v.Foreach(func(key, value *ast.Term) {
			pair := tree.Pair{Key: b.node(rule, key, depth+1), Value: b.node(rule, value, depth+1)}
			if !pair.Key.Scalar() {
				b.Failf(pair.Key, "a key of the facts must be a name, not a collection")
			}
			n.Pairs = append(n.Pairs, pair)
		})
	}
	return n
}

// headEnd returns the offset at which the rule's head ends.
func headEnd(rule *ast.Rule) int {
	if at := headValue(rule).Location; at != nil {
		return at.Offset + len(at.Text)
	}
	return 0
}

func scalarText(t *ast.Term) string {
	if s, ok := t.Value.(ast.String); ok {
		return text.Name(string(s))
	}
	return t.Value.String()
}

// termOf turns a node that was made from Rego values back into one.
func termOf(n *tree.Node) *ast.Term {
	items := make([]*ast.Term, len(n.Items))
	for i, item := range n.Items {
		items[i] = termOf(item)
	}
	var t *ast.Term
	switch n.Kind {
	case tree.String:
		t = ast.StringTerm(n.Text)
	case tree.Number:
		t = ast.NumberTerm(json.Number(n.Text))
	case tree.Bool:
		t = ast.NewTerm(ast.Boolean(n.Text == "true"))
	case tree.List:
		t = ast.ArrayTerm(items...)
	case tree.Set:
		t = ast.SetTerm(items...)
	case tree.Map:
		entries := make([][2]*ast.Term, len(n.Pairs))
		for i, pair := range n.Pairs {
			entries[i] = ast.Item(termOf(pair.Key), termOf(pair.Value))
		}
		t = ast.ObjectTerm(entries...)
	default:
		t = ast.NewTerm(ast.Null{})
	}
	return t
}

// sortSets orders the sets that several rules built, and drops their repeats,
// so that as an attribute value each is the list that OPA would make of it.
func (b *builder) sortSets() {
	for step, n := range b.index {
		if n.Kind == tree.Set && step.from != b.root && len(n.Items) > 1 {
			compare := func(x, y *tree.Node) int { return termOf(x).Value.Compare(termOf(y).Value) }
			slices.SortStableFunc(n.Items, compare)
			n.Items = slices.CompactFunc(n.Items, func(x, y *tree.Node) bool { return compare(x, y) == 0 })
		}
	}
}
