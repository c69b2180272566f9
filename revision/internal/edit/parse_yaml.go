package edit

import (
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/text"
)

// yamlScanner finds where each value starts and ends. The YAML library does not
// tell the ends, so it moves through the text in step with the library's tree.
type yamlScanner struct {
	*page
	at      int
	aliased map[*yaml.Node]bool
	anchors map[*yaml.Node]*node
}

func parseYAML(p *page) ([]*node, error) {
	s := yamlScanner{page: p, aliased: map[*yaml.Node]bool{}, anchors: map[*yaml.Node]*node{}}
	var documents []*yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(p.text)); ; {
		document := new(yaml.Node)
		if err := decoder.Decode(document); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		documents = append(documents, document.Content[0])
		s.findAliases(document)
	}
	var roots []*node
	for _, document := range documents {
		s.skipMarkers()
		if root := s.node(document); root.kind == mapping {
			roots = append(roots, root)
		}
	}
	return roots, nil
}

func (s *yamlScanner) findAliases(from *yaml.Node) {
	if from.Alias != nil {
		s.aliased[from.Alias] = true
	}
	for _, child := range from.Content {
		s.findAliases(child)
	}
}

// skipMarkers passes directives and the lines that start and end documents.
func (s *yamlScanner) skipMarkers() {
	for s.take("---") || s.take("...") || s.take("%") {
		if s.text[s.at-1] == '%' {
			s.at = s.lineEnd(s.at)
		}
	}
}

// take passes a token if it comes next.
func (s *yamlScanner) take(token string) bool {
	at := s.skipTrivia(s.at)
	if !s.has(at, token) {
		return false
	}
	s.at = at + len(token)
	return true
}

func (s *yamlScanner) node(from *yaml.Node) *node {
	if from.Kind == yaml.AliasNode {
		n := node{kind: computed}
		if target := s.anchors[from.Alias]; target != nil {
			n = *target
		}
		n.start = s.skipTrivia(s.at)
		n.shared = true
		n.holdsAnchor = false
		n.tag = [2]int{}
		s.take("*" + from.Value)
		n.end = s.at
		return &n
	}
	tag := s.properties(from)
	n := &node{tag: tag, slot: s.at, start: s.skipTrivia(s.at), shared: s.aliased[from], holdsAnchor: s.aliased[from]}
	if from.Kind == yaml.ScalarNode {
		s.scalar(n, from)
	} else {
		s.collection(n, from)
	}
	n.end = s.at
	if from.Anchor != "" {
		s.anchors[from] = n
	}
	return n
}

// properties passes an anchor and a tag, which come in either order.
func (s *yamlScanner) properties(from *yaml.Node) (tag [2]int) {
	anchored := from.Anchor != "" && s.take("&"+from.Anchor)
	if from.Style&yaml.TaggedStyle != 0 && s.take("!") {
		tag[0] = s.at - 1
		s.at += strings.IndexAny(s.text[s.at:s.lineEnd(s.at)]+" ", " \t")
		tag[1] = s.at
	}
	if from.Anchor != "" && !anchored {
		s.take("&" + from.Anchor)
	}
	return tag
}

func (s *yamlScanner) scalar(n *node, from *yaml.Node) {
	tag := from.ShortTag()
	n.text = text.Name(from.Value)
	n.typed = tag == "!!null" || tag == "!!int" || tag == "!!float" || tag == "!!bool"
	switch {
	case from.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		s.at = quotedEnd(s.text, n.start)
		return
	case from.Style&(yaml.LiteralStyle|yaml.FoldedStyle) != 0:
		s.at = s.lineEnd(n.start)
	case from.Value == "":
		n.start = s.at
	default:
		s.at = n.start
	}
	// Without escapes, the text and the value differ only in white space.
	for _, r := range from.Value {
		if !unicode.IsSpace(r) {
			s.at = min(len(s.text), s.at+max(0, strings.IndexRune(s.text[s.at:], r))+utf8.RuneLen(r))
		}
	}
}

// quotedEnd returns the offset after the YAML string that opens at start.
func quotedEnd(source string, start int) int {
	for i := start + 1; i < len(source); i++ {
		switch mark := source[start]; {
		case mark == '"' && source[i] == '\\', mark == '\'' && strings.HasPrefix(source[i:], "''"):
			i++
		case source[i] == mark:
			return i + 1
		}
	}
	return len(source)
}

func (s *yamlScanner) collection(n *node, from *yaml.Node) {
	open := "["
	closing := "]"
	width := 1
	n.kind = list
	if from.Kind == yaml.MappingNode {
		n.kind = mapping
		open = "{"
		closing = "}"
		width = 2
	}
	if from.Style&yaml.FlowStyle == 0 || !s.take(open) {
		n.layout = block
	}
	var merged []*node
	for i := 0; i < len(from.Content); i += width {
		e := n.append(s.entry(n, from.Content[i:i+width]))
		n.holdsAnchor = n.holdsAnchor || e.value.holdsAnchor || e.key != nil && e.key.holdsAnchor
		if from.Content[i].Tag == "!!merge" {
			merged = append(merged, e.value)
		}
		if n.layout == bracketed {
			s.take(",")
		}
	}
	if n.layout == bracketed {
		s.take(closing)
	}
	for _, source := range merged {
		n.merge(source)
	}
}

func (s *yamlScanner) entry(parent *node, content []*yaml.Node) *entry {
	e := &entry{start: s.skipTrivia(s.at)}
	if parent.kind == mapping {
		s.take("? ")
		e.key = s.node(content[0])
		s.take(":")
	} else if parent.layout == block {
		s.take("-")
	}
	e.value = s.node(content[len(content)-1])
	e.end = s.at
	return e
}

// merge takes in the keys that the mapping lacks, from a mapping or a list of them.
func (n *node) merge(source *node) {
	n.merges = true
	for _, e := range source.entries {
		if e.key == nil {
			n.merge(e.value)
		} else if len(n.named(e.name())) == 0 {
			value := *e.value
			n.append(&entry{key: e.key, value: &value, start: source.start, merged: true})
		}
	}
}
