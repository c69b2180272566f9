package render

import (
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/facts"
)

// Neither tool says where a line of its output comes from, so this file finds that out by comparing values.
// A wrong guess misplaces a citation, and changes no answer.

// accessLists are the fields whose items grant something, and which are worth tracing to a patch or a values file.
var accessLists = []string{"rules", "subjects", "users"}

// sources are the files of one rendering, parsed when a line is first cited.
type sources struct {
	files     Files
	editFiles []string

	lock      sync.Mutex
	texts     map[string]string
	documents map[string][]*yaml.Node
	edits     map[string][]edit // by fingerprint
}

// A placer turns the line of a node into a place in a file.
type placer func(line int) facts.Source

func inFile(name string) placer {
	return func(line int) facts.Source { return facts.Source{File: name, Line: line} }
}

// edit is a value in a patch or a values file.
type edit struct {
	node  *yaml.Node
	place placer
	// context is the document or entry of patches around it, which names the object that it is for.
	context *yaml.Node
}

func newSources(files Files, editFiles []string) *sources {
	return &sources{
		files:     files,
		editFiles: editFiles,
		texts:     map[string]string{},
		documents: map[string][]*yaml.Node{},
	}
}

func (s *sources) text(name string) string {
	text, ok := s.texts[name]
	if !ok {
		content, _ := s.files.Read(name) // Without it, the citation has no line.
		text = string(content)
		s.texts[name] = text
	}
	return text
}

func (s *sources) parsed(name string) []*yaml.Node {
	documents, ok := s.documents[name]
	if !ok {
		documents = parse(s.text(name))
		s.documents[name] = documents
	}
	return documents
}

// citations holds the place of some lines of an object. Any other line has that of the line before it.
type citations map[int]facts.Source

// lazily returns an [Object.Cite] that works out its citations when it is first called.
func (s *sources) lazily(file string, trace func(citations)) func(int) facts.Source {
	traced := sync.OnceValue(func() citations {
		s.lock.Lock()
		defer s.lock.Unlock()
		c := citations{}
		trace(c)
		return c
	})
	return func(line int) facts.Source {
		for c := traced(); line > 0; line-- {
			if at, ok := c[line]; ok {
				return at
			}
		}
		return facts.Source{File: file}
	}
}

// citeResource cites an object that Kustomize has made from one in a file.
func (s *sources) citeResource(text, origin string) func(int) facts.Source {
	return s.lazily(origin, func(c citations) {
		for _, object := range parse(text) {
			original := closest(object, namesakes(object, s.parsed(origin)))
			if original == nil {
				continue
			}
			c.align(object, original, inFile(origin))
			s.citeEdits(c, object, original)
		}
	})
}

// namesakes returns the objects of the same kind with the longest name that a prefix and suffix can turn into its name.
func namesakes(object *yaml.Node, documents []*yaml.Node) (found []*yaml.Node) {
	longest := 0
	for _, document := range documents {
		for _, candidate := range append([]*yaml.Node{document}, field(document, "items").Content...) {
			if field(candidate, "kind").Value != field(object, "kind").Value {
				continue
			}
			name := field(candidate, "metadata", "name").Value
			if !strings.Contains(field(object, "metadata", "name").Value, name) {
				name = ""
			}
			if len(name) > longest {
				longest = len(name)
				found = nil
			}
			if len(name) == longest {
				found = append(found, candidate)
			}
		}
	}
	return found
}

// align cites each part of a value at the like part of the original. Where parts share a line, the outermost counts.
func (c citations) align(n, original *yaml.Node, place placer) {
	switch n.Kind {
	case yaml.MappingNode:
		for pair := range slices.Chunk(n.Content, 2) {
			key, value := entry(original, pair[0].Value)
			if key.Line > 0 {
				c.align(pair[1], value, place)
				c[pair[0].Line] = place(key.Line)
			}
		}
	case yaml.SequenceNode:
		// Comparing each item with each other is too slow for a long list, which is seldom patched.
		const longList = 200
		for i, item := range n.Content {
			candidates := original.Content
			if len(candidates) > longList && i < len(candidates) {
				candidates = candidates[i : i+1]
			}
			if like := closest(item, candidates); like != nil {
				c.align(item, like, place)
			}
		}
	}
	c[n.Line] = place(original.Line)
}
