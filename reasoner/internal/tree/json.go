package tree

import (
	"encoding/json"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// JSON returns the value of a JSON file. Duplicate keys stay, for a [Checker] to report.
func JSON(file, source string, limits Limits) (*Node, error) {
	s := jsonScanner{source: source, at: facts.Source{File: file, Line: 1}, column: 1, nesting: limits.WithDefaults().Nesting}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(source), new(json.RawMessage))); ok {
		s.advance(max(int(syntax.Offset)-1, 0))
		return nil, s.node().Errorf("not valid JSON: %v; check the commas, brackets and quotes here (JSON has no comments)", syntax)
	}
	return s.value(0)
}

// jsonScanner finds the places of values, which encoding/json does not tell.
// It relies on the text being valid.
type jsonScanner struct {
	source  string // what is left
	at      facts.Source
	column  int32
	nesting int
}

func (s *jsonScanner) node() *Node { return &Node{Source: s.at, Column: s.column} }

func (s *jsonScanner) advance(length int) string {
	passed := s.source[:length]
	for i := range length {
		if passed[i] == '\n' {
			s.at.Line, s.column = s.at.Line+1, 1
		} else if utf8.RuneStart(passed[i]) {
			s.column++
		}
	}
	s.source = s.source[length:]
	return passed
}

// peek returns the first byte of the next value or closing bracket.
func (s *jsonScanner) peek() byte {
	s.advance(len(s.source) - len(strings.TrimLeft(s.source, " \t\r\n,:")))
	return s.source[0]
}

func (s *jsonScanner) value(depth int) (*Node, error) {
	first := s.peek()
	n := s.node()
	if depth > s.nesting {
		return nil, TooDeep(n, s.nesting)
	}
	switch first {
	case '{', '[':
		return n, s.container(n, depth)
	case '"':
		return n, s.string(n)
	case 'n':
		s.advance(len("null"))
		return n, nil
	case 't', 'f':
		n.Kind = Bool
	default:
		n.Kind = Number
	}
	end := strings.IndexAny(s.source, " \t\r\n,]}")
	if end < 0 {
		end = len(s.source)
	}
	n.Text = s.advance(end)
	return n, nil
}

func (s *jsonScanner) container(n *Node, depth int) error {
	n.Kind = List
	if s.advance(1) == "{" {
		n.Kind = Map
	}
	for next := s.peek(); next != '}' && next != ']'; next = s.peek() {
		item, err := s.value(depth + 1)
		if err != nil {
			return err
		}
		if n.Kind == List {
			n.Items = append(n.Items, item)
			continue
		}
		value, err := s.value(depth + 1)
		if err != nil {
			return err
		}
		n.Pairs = append(n.Pairs, Pair{item, value})
	}
	s.advance(1)
	return nil
}

func (s *jsonScanner) string(n *Node) error {
	end := 1
	escaped := false
	for ; s.source[end] != '"'; end++ {
		if s.source[end] == '\\' {
			end = end + 1
			escaped = true
		}
	}
	quoted := s.advance(end + 1)
	n.Kind = String
	n.Text = quoted[1:end]
	if escaped {
		if err := json.Unmarshal([]byte(quoted), &n.Text); err != nil {
			return n.Errorf("not valid JSON: %v", err)
		}
	}
	n.Text = text.Name(n.Text)
	return nil
}
