package kubernetes

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

// maxDepth is that of the YAML parser, which refuses what is deeper.
const maxDepth = 10_000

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
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	open := []*yaml.Node{{}}
	line := 1
	offset := int64(0)
	for len(open) < maxDepth {
		token, err := decoder.Token()
		if err != nil {
			return open[0].Content, errors.Is(err, io.EOF) && len(open) == 1
		}
		line = line + strings.Count(text[offset:decoder.InputOffset()], "\n")
		offset = decoder.InputOffset()
		parent := open[len(open)-1]
		node := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Line: line}
		switch token {
		case json.Delim('}'), json.Delim(']'):
			open = open[:len(open)-1]
			continue
		case json.Delim('{'):
			node.Kind, node.Tag, open = yaml.MappingNode, "!!map", append(open, node)
		case json.Delim('['):
			node.Kind, node.Tag, open = yaml.SequenceNode, "!!seq", append(open, node)
		case nil:
			node.Tag = "!!null"
		default:
			node.Value = fmt.Sprint(token)
		}
		parent.Content = append(parent.Content, node)
	}
	return nil, false
}

func startsAsJSON(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[")
}
