package graph

import (
	"cmp"
	"fmt"
	"io"
	"strings"
)

var dotShapes = map[Kind]string{
	User:       "ellipse",
	Group:      "folder",
	Role:       "box",
	Permission: "note",
	Policy:     "hexagon",
	Note:       "plaintext",
}

// Graphviz reads backslash sequences and HTML entities even in a quoted label.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// WriteDOT writes the graph for Graphviz. Names appear only in labels, never as identifiers.
func (g *Graph) WriteDOT(w io.Writer) {
	fmt.Fprint(w, "digraph proviso {\n  rankdir=LR;\n  node [fontname=Helvetica, "+
		"style=filled];\n  edge [fontname=Helvetica, fontsize=10];\n")
	for id, n := range g.Nodes {
		lines := g.caption(n)
		for i := range lines {
			lines[i] = dotEscapes.Replace(lines[i])
		}
		fmt.Fprintf(
			w,
			"  n%d [label=\"%s\", shape=%s, fillcolor=%q];\n",
			id,
			strings.Join(lines, `\n`),
			dotShapes[n.Kind],
			cmp.Or(g.fill(n), "white"),
		)
	}
	for _, e := range g.Edges {
		label := ""
		if e.Label != "" {
			label = ` [label="` + dotEscapes.Replace(e.Label) + `"]`
		}
		fmt.Fprintf(w, "  n%d -> n%d%s;\n", g.ids[e.From], g.ids[e.To], label)
	}
	fmt.Fprintln(w, "}")
}
