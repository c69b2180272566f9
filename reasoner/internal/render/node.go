package render

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

// parse returns the documents of a text, or none if it is not YAML or its aliases expand too far.
func parse(text string) []*yaml.Node {
	documents, err := tree.Decode("", text)
	if err != nil || tree.Measure("", documents, tree.Limits{}) != nil {
		return nil
	}
	return documents
}

// field follows keys through mappings. What is absent is a node of no kind.
func field(n *yaml.Node, keys ...string) *yaml.Node {
	for _, key := range keys {
		_, n = entry(n, key)
	}
	return n
}

func entry(n *yaml.Node, name string) (key, value *yaml.Node) {
	for i := 0; n.Kind == yaml.MappingNode && i+1 < len(n.Content); i += 2 {
		if n.Content[i].Value == name {
			return n.Content[i], cmp.Or(n.Content[i+1].Alias, n.Content[i+1])
		}
	}
	return new(yaml.Node), new(yaml.Node)
}

func walk(n *yaml.Node, visit func(*yaml.Node)) {
	visit(n)
	for _, child := range n.Content {
		walk(child, visit)
	}
}

// leaves returns each scalar below a node as KEYS=VALUE, sorted, so that layout and order do not count.
func leaves(n *yaml.Node) (all []string) {
	var collect func(n *yaml.Node, keys string)
	collect = func(n *yaml.Node, keys string) {
		n = cmp.Or(n.Alias, n)
		switch n.Kind {
		case yaml.MappingNode:
			for pair := range slices.Chunk(n.Content, 2) {
				collect(pair[1], keys+"/"+pair[0].Value)
			}
		case yaml.SequenceNode:
			for _, item := range n.Content {
				collect(item, keys)
			}
		default:
			all = append(all, keys+"="+n.Value)
		}
	}
	collect(n, "")
	return sortedSet(all)
}

func fingerprint(n *yaml.Node) string { return strings.Join(leaves(n), "\n") }

// closest returns the candidate that is most like a node, or nil if there is none.
func closest(n *yaml.Node, candidates []*yaml.Node) (best *yaml.Node) {
	if len(candidates) == 1 {
		return candidates[0]
	}
	own := leaves(n)
	most := -1.0
	for _, candidate := range candidates {
		other := leaves(candidate)
		shared := 0
		for _, leaf := range other {
			if has(own, leaf) {
				shared++
			}
		}
		likeness := float64(shared) / float64(1+len(own)+len(other))
		if likeness > most {
			best = candidate
			most = likeness
		}
	}
	return best
}
