package tree

import (
	"cmp"
	"time"

	"go.yaml.in/yaml/v3"
)

// Limits bound the work that a document can cause. A zero field takes its default.
type Limits struct {
	Nesting    int
	AliasNodes int           // how many values aliases may add
	Evaluation time.Duration // for a document that Rego computes
}

// WithDefaults returns the limits with each zero field filled in.
func (l Limits) WithDefaults() Limits {
	return Limits{cmp.Or(l.Nesting, 100), cmp.Or(l.AliasNodes, 2_000_000), cmp.Or(l.Evaluation, 10*time.Second)}
}

// TooDeep is the error for nesting past the limit.
func TooDeep(at *Node, limit int) error {
	return at.Errorf("values are nested more than %d deep; flatten them or raise the nesting limit", limit)
}

// Measure refuses documents that pass a limit once their aliases are expanded.
func Measure(file string, documents []*yaml.Node, limits Limits) error {
	m := measurer{Limits: limits.WithDefaults(), file: file, anchors: map[*yaml.Node]extent{}}
	for _, document := range documents {
		if _, err := m.measure(document, 0); err != nil {
			return err
		}
	}
	return nil
}

type measurer struct {
	Limits
	file    string
	anchors map[*yaml.Node]extent
	aliased int
}

type extent struct{ size, height int }

func (m *measurer) measure(n *yaml.Node, depth int) (extent, error) {
	e := extent{size: 1}
	if n.Kind == yaml.AliasNode {
		var closed bool
		e, closed = m.anchors[n.Alias]
		if !closed {
			return e, placed(m.file, n).Errorf(
				"the alias *%s stands inside its own anchor; write the value out", n.Value)
		}
		m.aliased += e.size
		if m.aliased > m.AliasNodes {
			return e, placed(m.file, n).Errorf(
				"aliases expand to more than %d values; use fewer, or raise the alias limit", m.AliasNodes)
		}
	}
	if depth+e.height > m.Nesting {
		return e, TooDeep(placed(m.file, n), m.Nesting)
	}
	for _, content := range n.Content {
		child, err := m.measure(content, depth+1)
		if err != nil {
			return e, err
		}
		e = extent{e.size + child.size, max(e.height, child.height+1)}
	}
	if n.Anchor != "" {
		m.anchors[n] = e
	}
	return e, nil
}
