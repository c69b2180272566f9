// Package graph follows the facts from users through groups and roles to permissions,
// and draws what it finds as DOT or Mermaid.
//
// It never decides who has access. That comes from [reasoner.Reasoner.Access], and an
// [Index] only finds the facts that lie behind each of its lines.
package graph

import (
	"math"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// Kind is the sort of thing that a node stands for.
type Kind string

// The kinds. A Note counts what was left out.
const (
	User       Kind = "user"
	Group      Kind = "group"
	Role       Kind = "role"
	Permission Kind = "permission"
	Policy     Kind = "policy"
	Note       Kind = "note"
)

// Node is one thing in a graph.
type Node struct {
	Kind Kind   `json:"kind"`
	Name string `json:"name"`
}

// Edge leads from what has something to what it has.
type Edge struct {
	From  Node   `json:"from"`
	To    Node   `json:"to"`
	Label string `json:"label,omitempty"` // the namespace, condition or exception that narrows it
}

// Graph is a drawing, in the order in which it was put together.
type Graph struct {
	Nodes []Node `json:"nodes"`
	Edges []Edge `json:"edges"`

	index *Index
	ids   map[Node]int
	drawn map[Edge]bool
}

func (x *Index) newGraph() *Graph {
	return &Graph{Nodes: []Node{}, Edges: []Edge{}, index: x, ids: map[Node]int{}, drawn: map[Edge]bool{}}
}

func (g *Graph) add(n Node) {
	if _, ok := g.ids[n]; !ok {
		g.ids[n] = len(g.Nodes)
		g.Nodes = append(g.Nodes, n)
	}
}

func (g *Graph) connect(e Edge) {
	if !g.drawn[e] {
		g.add(e.From)
		g.add(e.To)
		g.drawn[e] = true
		g.Edges = append(g.Edges, e)
	}
}

// Label spells a name so that all of it can be seen, and no two names are spelled alike.
func Label(name string) string {
	if wording.Safe(name) != name || strings.HasPrefix(name, `"`) || strings.Join(strings.Fields(name), " ") != name {
		return facts.Quote(name)
	}
	return name
}

// caption returns the lines of text in a node.
func (g *Graph) caption(n Node) []string {
	switch n.Kind {
	case Role:
		if score, ok := g.index.Damage(n); ok {
			return []string{Label(n.Name), "damage " + wording.Figure(score.Value)}
		}
		return []string{Label(n.Name), "unscored"}
	case Group:
		return []string{facts.GroupPrefix + Label(n.Name)}
	case Policy:
		return []string{"policy " + Label(n.Name)}
	case Permission, Note:
		return []string{n.Name}
	}
	return []string{Label(n.Name)}
}

// shades are the fills of roles, from the least damage to the most. Black text reads on all.
var shades = []string{"#fff7ec", "#fee8c8", "#fdd49e", "#fdbb84", "#fc8d59"}

// fill returns a node's colour, or "" if it has none.
func (g *Graph) fill(n Node) string {
	score, ok := g.index.Damage(n)
	if !ok || n.Kind != Role {
		return ""
	}
	return shades[score.Shade]
}

// shade goes by the square root, since a few roles usually have most of the damage.
func shade(damage, least, most float64) int {
	if most-least < 1e-12 {
		return 0
	}
	return min(int(math.Sqrt(max(damage-least, 0)/(most-least))*float64(len(shades))), len(shades)-1)
}
