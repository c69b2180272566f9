package tree

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// Checker takes nodes apart and collects what does not have the expected shape,
// so that a file's errors are all reported at once. Its methods accept a nil
// node, for a key that was left out, and return zero values after a fault.
type Checker struct{ faults []error }

// Owner names, for a message, the thing that a node belongs to: "user lisa".
type Owner struct{ Sort, Name string }

func (o Owner) String() string {
	if o.Name == "" {
		return o.Sort
	}
	return o.Sort + " " + facts.Quote(o.Name)
}

// Add records an error.
func (c *Checker) Add(err error) { c.faults = append(c.faults, err) }

// Failf records an error at a node.
func (c *Checker) Failf(at *Node, format string, args ...any) { c.Add(at.Errorf(format, args...)) }

// Count returns the number of errors so far.
func (c *Checker) Count() int { return len(c.faults) }

// Err returns the errors in the order of their places, or nil.
func (c *Checker) Err() error {
	place := func(err error) string {
		if e, ok := errors.AsType[*facts.Error](err); ok {
			return fmt.Sprintf("%s:%010d:%010d %s", e.Source.File, e.Source.Line, e.Column, e.Message)
		}
		return err.Error()
	}
	byPlace := map[string]error{} // an anchor's fault is met once for each alias
	var places []string
	for _, err := range c.faults {
		if at := place(err); byPlace[at] == nil {
			byPlace[at] = err
			places = append(places, at)
		}
	}
	slices.Sort(places)
	sorted := make([]error, len(places))
	for i, at := range places {
		sorted[i] = byPlace[at]
	}
	return errors.Join(sorted...)
}

// Pairs returns the entries of a map. Nothing at all counts as an empty map.
func (c *Checker) Pairs(n *Node, what string, owner Owner) []Pair {
	if n == nil || n.Kind == Null {
		return nil
	}
	if n.Kind != Map {
		c.Failf(n, "expected a map for %s, found %s; write entries as NAME: VALUE", within(what, owner), n.describe())
		return nil
	}
	c.duplicates(n.Pairs)
	return n.Pairs
}

func within(what string, owner Owner) string {
	if what == "" {
		return owner.String()
	}
	return what + " in " + owner.String()
}

func (c *Checker) duplicates(pairs []Pair) {
	if len(pairs) < 2 {
		return
	}
	seen := make(map[string]*Node, len(pairs))
	for _, pair := range pairs {
		if first, ok := seen[pair.Key.Text]; ok {
			c.Failf(pair.Key,
				"duplicate key %q, first at line %d; merge the two entries", pair.Key.Text, first.Source.Line)
		} else {
			seen[pair.Key.Text] = pair.Key
		}
	}
}

// Fields returns the entries of a map whose keys are among the known ones.
func (c *Checker) Fields(n *Node, owner Owner, known ...string) []Pair {
	pairs := c.Pairs(n, "", owner)
	unknown := func(pair Pair) bool { return !slices.Contains(known, pair.Key.Text) }
	if !slices.ContainsFunc(pairs, unknown) {
		return pairs
	}
	for _, pair := range pairs {
		if unknown(pair) {
			hint := wording.Hint(pair.Key.Text, known)
			if hint == "" {
				hint = "; the keys are " + strings.Join(known, ", ")
			}
			c.Failf(pair.Key, "unknown key %q in %s%s", pair.Key.Text, owner, hint)
		}
	}
	return slices.DeleteFunc(slices.Clone(pairs), unknown)
}

// Items returns the elements of a list. Nothing at all counts as an empty list.
func (c *Checker) Items(n *Node, what string, owner Owner) []*Node {
	if n == nil || n.Kind == Null {
		return nil
	}
	if n.Kind != List && n.Kind != Set {
		c.Failf(n, "expected a list for %s, found %s; write it in brackets: [a, b]", within(what, owner), n.describe())
	}
	return n.Items
}

// Name returns a scalar as it was typed. The sort is as for [text.CheckName].
func (c *Checker) Name(n *Node, sort string) string {
	if n == nil {
		return ""
	}
	if !n.Scalar() {
		c.Failf(n,
			"expected a name for the %s, found %s; put it in quotes if it has a colon or brackets", sort, n.describe())
		return ""
	}
	if err := text.CheckName(sort, n.Text); err != nil {
		c.Failf(n, "%v", err)
	}
	return n.Text
}

// Names returns a list of names, which is never nil.
func (c *Checker) Names(n *Node, sort, what string, owner Owner) []string {
	list := []string{}
	for _, item := range c.Items(n, what, owner) {
		list = append(list, c.Name(item, sort))
	}
	return list
}

// Value returns any value, as [Node.Value] does.
func (c *Checker) Value(n *Node) any {
	c.deepDuplicates(n)
	value, err := n.Value()
	if err != nil {
		c.Add(err)
	}
	return value
}

func (c *Checker) deepDuplicates(n *Node) {
	c.duplicates(n.Pairs)
	for _, item := range n.Items {
		c.deepDuplicates(item)
	}
	for _, pair := range n.Pairs {
		c.deepDuplicates(pair.Value)
	}
}

// Bool returns true or false.
func (c *Checker) Bool(n *Node, what string) bool {
	value, _ := n.Value()
	flag, ok := value.(bool)
	if !ok {
		c.Failf(n, "%s must be true or false, found %s", what, n.describe())
	}
	return flag
}

// Float returns a number for which valid is true; wanted says which those are.
func (c *Checker) Float(n *Node, what, wanted string, valid func(float64) bool) float64 {
	value, _ := n.Value()
	number, _ := value.(json.Number)
	x, err := number.Float64()
	if err != nil || !valid(x) {
		c.Failf(n, "%s must be %s, found %s", what, wanted, n.describe())
	}
	return x
}
