package tree

import (
	"errors"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/strictjson"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// JSON returns the value of a JSON file. Duplicate keys stay, for a [Checker] to report.
func JSON(file, source string, limits Limits) (*Node, error) {
	b := jsonBuilder{
		source:  source,
		at:      facts.Source{File: file, Line: 1},
		column:  1,
		nesting: limits.WithDefaults().Nesting,
	}
	scanner, err := strictjson.NewScanner(source)
	if refusal, ok := errors.AsType[*strictjson.Error](err); ok {
		switch {
		case refusal.Fault == strictjson.TooDeep && b.nesting < strictjson.NoLimit:
			return nil, TooDeep(b.nodeAt(refusal.Offset), b.nesting)
		case refusal.Fault == strictjson.TooDeep:
			return nil, b.nodeAt(refusal.Offset).Errorf("%v, which is the most that JSON can be; flatten them", refusal)
		}
		const advice = "check the commas, brackets and quotes here (JSON has no comments)"
		return nil, b.nodeAt(refusal.Offset).Errorf("not valid JSON: %v; %s", refusal, advice)
	}
	b.scanner = scanner
	return b.value(scanner.Next(), 0)
}

// jsonBuilder turns tokens into nodes, and their offsets into lines and columns.
type jsonBuilder struct {
	scanner *strictjson.Scanner
	source  string
	nesting int

	// The place of the last node.
	offset int
	at     facts.Source
	column int32
}

// nodeAt returns an empty node at an offset, which must not lie before the last one.
func (b *jsonBuilder) nodeAt(offset int) *Node {
	for ; b.offset < offset; b.offset++ {
		if b.source[b.offset] == '\n' {
			b.at.Line++
			b.column = 1
		} else if utf8.RuneStart(b.source[b.offset]) {
			b.column++
		}
	}
	return &Node{Source: b.at, Column: b.column}
}

// value reads the value that starts with the given token.
func (b *jsonBuilder) value(first strictjson.Token, depth int) (*Node, error) {
	n := b.nodeAt(first.Start)
	if depth > b.nesting {
		return nil, TooDeep(n, b.nesting)
	}
	switch first.Kind {
	case strictjson.Object:
		n.Kind = Map
		return n, b.children(n, depth+1)
	case strictjson.Array:
		n.Kind = List
		return n, b.children(n, depth+1)
	case strictjson.String:
		n.Kind = String
	case strictjson.Number:
		n.Kind = Number
	case strictjson.Bool:
		n.Kind = Bool
	default:
		return n, nil
	}
	n.Text = text.Name(first.Text)
	return n, nil
}

func (b *jsonBuilder) children(n *Node, depth int) error {
	for token := b.scanner.Next(); token.Kind != strictjson.Close; token = b.scanner.Next() {
		item, err := b.value(token, depth)
		if err != nil {
			return err
		}
		if n.Kind == List {
			n.Items = append(n.Items, item)
			continue
		}
		value, err := b.value(b.scanner.Next(), depth)
		if err != nil {
			return err
		}
		n.Pairs = append(n.Pairs, Pair{item, value})
	}
	return nil
}
