package kubernetes

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/strictjson"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// parse returns the top node of each document. Aliases are not expanded.
func parse(file File) ([]*yaml.Node, error) {
	if documents, ok := parseJSON(file.Text); ok {
		return documents, nil
	}
	return tree.Decode(file.Name, file.Text)
}

// parseJSON reads what kubectl takes and a YAML parser does not: one object
// after another, and surrogate pairs.
func parseJSON(text string) (documents []*yaml.Node, ok bool) {
	if !startsAsJSON(text) {
		return nil, false
	}
	line := 1
	for strings.Trim(text, " \t\r\n") != "" {
		scanner, length, err := strictjson.NewPrefixScanner(text)
		if err != nil {
			return nil, false
		}
		builder := jsonBuilder{scanner: scanner, text: text, line: line}
		documents = append(documents, builder.node(scanner.Next()))
		line += strings.Count(text[:length], "\n")
		text = text[length:]
	}
	return documents, true
}

// jsonBuilder turns JSON into the nodes that the YAML parser would give.
type jsonBuilder struct {
	scanner *strictjson.Scanner
	text    string
	offset  int // of the last token
	line    int // of the last token
}

func (b *jsonBuilder) node(first strictjson.Token) *yaml.Node {
	b.line += strings.Count(b.text[b.offset:first.Start], "\n")
	b.offset = first.Start
	var node *yaml.Node
	switch first.Kind {
	case strictjson.Object:
		node = &yaml.Node{Kind: yaml.MappingNode, Tag: "!!map", Line: b.line}
	case strictjson.Array:
		node = &yaml.Node{Kind: yaml.SequenceNode, Tag: "!!seq", Line: b.line}
	case strictjson.Null:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null", Line: b.line}
	case strictjson.Number:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!float", Line: b.line, Value: strings.Clone(first.Text)}
	case strictjson.Bool:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!bool", Line: b.line, Value: strings.Clone(first.Text)}
	default:
		// It is marked as quoted, or "no" would pass for a boolean of YAML.
		node = &yaml.Node{Kind: yaml.ScalarNode, Style: yaml.DoubleQuotedStyle, Tag: "!!str", Line: b.line}
		node.Value = strings.Clone(first.Text)
		return node
	}
	for token := b.scanner.Next(); token.Kind != strictjson.Close; token = b.scanner.Next() {
		node.Content = append(node.Content, b.node(token))
	}
	return node
}

func startsAsJSON(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")
}
