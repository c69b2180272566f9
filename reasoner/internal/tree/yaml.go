package tree

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// YAML returns the documents of a file, without the empty ones. Aliases and
// merge keys are resolved. Duplicate keys stay, for a [Checker] to report.
func YAML(file, source string, limits Limits) ([]*Node, error) {
	// YAML ends a line, and so a comment, at these; editors and code review do not.
	for _, separator := range []string{"\u0085", "\u2028", "\u2029"} {
		if before, _, found := strings.Cut(source, separator); found {
			at := facts.Source{File: file, Line: 1 + strings.Count(before, "\n")}
			return nil, facts.Errorf(at,
				"an invisible line separator stands in this line; remove it, or write it as %+q", separator)
		}
	}
	parsed, err := Decode(file, source)
	if err == nil {
		err = Measure(file, parsed, limits)
	}
	if err != nil {
		return nil, err
	}
	b := yamlBuilder{file: file, anchors: map[*yaml.Node]*Node{}}
	var documents []*Node
	for _, document := range parsed {
		root, err := b.build(document)
		if err != nil {
			return nil, err
		}
		if root.Kind != Null {
			documents = append(documents, root)
		}
	}
	return documents, nil
}

// Decode returns the top node of each document as the YAML parser makes it.
// Following its aliases is safe only after [Measure].
func Decode(file, source string) ([]*yaml.Node, error) {
	var documents []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(source)); ; {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, yamlError(file, source, err)
		}
		documents = append(documents, document.Content...)
	}
}

var yamlPlace = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

func yamlError(file, source string, err error) error {
	at := facts.Source{File: file}
	cause := err.Error()
	if m := yamlPlace.FindStringSubmatch(cause); m != nil {
		at.Line, _ = strconv.Atoi(m[1])
		cause = cause[len(m[0]):]
	}
	hint := "check the indentation, brackets and quotes here"
	switch {
	case strings.Contains(cause, "alphabetic or numeric") || strings.Contains(cause, "unknown anchor"):
		hint = `a name that starts with * or & needs quotes, as in "*"`
	case strings.HasPrefix(source, "```"):
		hint = "remove the ``` lines around the text"
	case strings.Contains(source, ":\u00a0"):
		hint = "a no-break space follows a colon; use a plain space"
	case strings.Contains(source, "\n\t"):
		hint = "indent with spaces, not tabs"
	}
	return facts.Errorf(at, "not valid YAML: %s; %s", cause, hint)
}

type yamlBuilder struct {
	file    string
	anchors map[*yaml.Node]*Node
}

func placed(file string, from *yaml.Node) *Node {
	return &Node{Source: facts.Source{File: file, Line: from.Line}, Column: int32(from.Column)}
}

func (b *yamlBuilder) build(from *yaml.Node) (*Node, error) {
	n := placed(b.file, from)
	if from.Kind == yaml.AliasNode {
		target := b.anchors[from.Alias]
		if !target.Scalar() {
			return target, nil
		}
		n.Kind = target.Kind
		n.Text = target.Text
		return n, nil
	}
	if from.Style&yaml.TaggedStyle != 0 && !standardTag(from) {
		return nil, n.Errorf(
			"the tag %q is not supported here; write the plain value, in quotes if it starts with !", from.Tag)
	}
	n.Items = slices.Grow(n.Items, len(from.Content))
	for _, content := range from.Content {
		child, err := b.build(content)
		if err != nil {
			return nil, err
		}
		n.Items = append(n.Items, child)
	}
	switch from.Kind {
	case yaml.SequenceNode:
		n.Kind = List
	case yaml.MappingNode:
		if err := pair(n, from); err != nil {
			return nil, err
		}
	default:
		n.Kind = scalarKinds[from.ShortTag()]
		n.Text = text.Name(from.Value)
		if n.Kind == Null && from.ShortTag() != "!!null" {
			n.Kind = String
		}
	}
	if from.Anchor != "" {
		b.anchors[from] = n
	}
	// The parser's nodes are the larger half of a big file's memory.
	from.Content = nil
	return n, nil
}

var scalarKinds = map[string]Kind{"!!int": Number, "!!float": Number, "!!bool": Bool}

func standardTag(n *yaml.Node) bool {
	switch n.ShortTag() {
	case "!!bool":
		return strings.EqualFold(n.Value, "true") || strings.EqualFold(n.Value, "false")
	case "!!str", "!!int", "!!float", "!!null", "!!timestamp", "!!seq", "!!map", "!!merge":
		return true
	}
	return false
}

// pair turns the alternating keys and values in n.Items into a map. As YAML has
// it, the map's own keys beat merged ones, and earlier merges beat later ones.
func pair(n *Node, from *yaml.Node) error {
	var merged []*Node
	n.Kind = Map
	n.Pairs = make([]Pair, 0, len(n.Items)/2)
	for i := 0; i < len(n.Items); i += 2 {
		key := n.Items[i]
		value := n.Items[i+1]
		switch {
		case !key.Scalar():
			return key.Errorf("a key must be a name, not %s; put it in quotes if it has brackets", key.describe())
		case from.Content[i].Tag != "!!merge":
			n.Pairs = append(n.Pairs, Pair{key, value})
		case merged != nil:
			return key.Errorf(`duplicate key "<<"; merge several anchors as <<: [*a, *b]`)
		case value.Kind == List:
			merged = value.Items
		default:
			merged = []*Node{value}
		}
	}
	n.Items = nil
	return merge(n, merged)
}

func merge(n *Node, sources []*Node) error {
	if len(sources) == 0 {
		return nil
	}
	origin := map[string]*Node{}
	for _, own := range n.Pairs {
		origin[own.Key.Text] = n
	}
	for _, source := range sources {
		if source.Kind != Map {
			return source.Errorf("<< merges maps only, not %s", source.describe())
		}
		for _, entry := range source.Pairs {
			if first := origin[entry.Key.Text]; first == nil || first == source {
				origin[entry.Key.Text] = source
				n.Pairs = append(n.Pairs, entry)
			}
		}
	}
	return nil
}
