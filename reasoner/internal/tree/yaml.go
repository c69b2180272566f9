package tree

import (
	"errors"
	"io"
	"regexp"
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
			return nil, facts.Errorf(at, "an invisible line separator stands in this line; remove it, or write it as %+q", separator)
		}
	}
	b := yamlBuilder{file: file, limits: limits, anchors: map[*yaml.Node]built{}}
	decoder := yaml.NewDecoder(strings.NewReader(source))
	var documents []*Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, yamlError(file, source, err)
		}
		root, err := b.build(document.Content[0], 0)
		if err != nil {
			return nil, err
		}
		if root.node.Kind != Null {
			documents = append(documents, root.node)
		}
	}
}

var yamlPlace = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

func yamlError(file, source string, err error) error {
	at, cause := facts.Source{File: file}, err.Error()
	if m := yamlPlace.FindStringSubmatch(cause); m != nil {
		at.Line, _ = strconv.Atoi(m[1])
		cause = cause[len(m[0]):]
	}
	hint := "check the indentation, brackets and quotes here"
	switch {
	case strings.Contains(cause, "alphabetic or numeric") || strings.Contains(cause, "unknown anchor"):
		hint = `a name that starts with * or & needs quotes, as in "*"`
	case strings.Contains(source, ":\u00a0"):
		hint = "a no-break space follows a colon; use a plain space"
	case strings.Contains(source, "\n\t"):
		hint = "indent with spaces, not tabs"
	}
	return facts.Errorf(at, "not valid YAML: %s; %s", cause, hint)
}

type yamlBuilder struct {
	file    string
	limits  Limits
	anchors map[*yaml.Node]built
	aliased int
}

// built is a node with the size and height that it has once its aliases are expanded.
type built struct {
	node         *Node
	size, height int
}

func (b *yamlBuilder) build(from *yaml.Node, depth int) (built, error) {
	n := &Node{Source: facts.Source{File: b.file, Line: from.Line}, Column: int32(from.Column)}
	if from.Kind == yaml.AliasNode {
		return b.alias(n, from, depth)
	}
	if depth > b.limits.Nesting {
		return built{}, TooDeep(n, b.limits.Nesting)
	}
	if from.Style&yaml.TaggedStyle != 0 && !standardTag(from) {
		return built{}, n.Errorf("the tag %q is not supported here; write the plain value, in quotes if it starts with !", from.Tag)
	}
	result := built{node: n, size: 1}
	for _, content := range from.Content {
		child, err := b.build(content, depth+1)
		if err != nil {
			return built{}, err
		}
		n.Items = append(n.Items, child.node)
		result.size, result.height = result.size+child.size, max(result.height, child.height+1)
	}
	switch from.Kind {
	case yaml.SequenceNode:
		n.Kind = List
	case yaml.MappingNode:
		if err := pair(n, from); err != nil {
			return built{}, err
		}
	default:
		n.Kind, n.Text = scalarKinds[from.ShortTag()], text.Name(from.Value)
		if n.Kind == Null && from.ShortTag() != "!!null" {
			n.Kind = String
		}
	}
	if from.Anchor != "" {
		b.anchors[from] = result
	}
	return result, nil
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

func (b *yamlBuilder) alias(at *Node, from *yaml.Node, depth int) (built, error) {
	target, ok := b.anchors[from.Alias]
	if !ok {
		return built{}, at.Errorf("the alias *%s stands inside its own anchor; write the value out", from.Value)
	}
	if b.aliased += target.size; b.aliased > b.limits.AliasNodes {
		return built{}, at.Errorf("aliases expand to more than %d values; use groups or inheritance, or raise the alias limit", b.limits.AliasNodes)
	}
	if depth+target.height > b.limits.Nesting {
		return built{}, TooDeep(at, b.limits.Nesting)
	}
	if target.node.Scalar() {
		at.Kind, at.Text, target.node = target.node.Kind, target.node.Text, at
	}
	return target, nil
}

// pair turns the alternating keys and values in n.Items into a map. As YAML has
// it, the map's own keys beat merged ones, and earlier merges beat later ones.
func pair(n *Node, from *yaml.Node) error {
	var merged []*Node
	n.Kind, n.Pairs = Map, make([]Pair, 0, len(n.Items)/2)
	for i := 0; i < len(n.Items); i += 2 {
		key, value := n.Items[i], n.Items[i+1]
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
