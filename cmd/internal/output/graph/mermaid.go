package graph

import (
	"fmt"
	"io"
	"strings"
	"unicode"
)

var mermaidShapes = map[Kind][2]string{
	User: {
		"([",
		"])",
	},
	Group:      {"[[", "]]"},
	Role:       {"[", "]"},
	Permission: {"[/", "/]"},
	Policy:     {"{{", "}}"},
	Note:       {">", "]"},
}

// WriteMermaid writes the graph as a Mermaid flowchart. Names appear only in labels.
func (g *Graph) WriteMermaid(w io.Writer) {
	fmt.Fprintln(w, "flowchart LR")
	for id, n := range g.Nodes {
		lines := g.caption(n)
		for i := range lines {
			lines[i] = mermaidText(lines[i])
		}
		shape := mermaidShapes[n.Kind]
		fmt.Fprintf(w, "  n%d%s\"%s\"%s\n", id, shape[0], strings.Join(lines, "<br>"), shape[1])
	}
	for _, e := range g.Edges {
		label := ""
		if e.Label != "" {
			label = `|"` + mermaidText(e.Label) + `"|`
		}
		fmt.Fprintf(w, "  n%d -->%s n%d\n", g.ids[e.From], label, g.ids[e.To])
	}
	for id, n := range g.Nodes {
		if fill := g.fill(n); fill != "" {
			fmt.Fprintf(w, "  style n%d fill:%s,color:#000\n", id, fill)
		}
	}
}

// mermaidText writes nearly all punctuation as entities. Mermaid reads labels as Markdown
// with HTML, and looks in them for directives, icons, links and formulas.
func mermaidText(s string) string {
	var b strings.Builder
	previous := ' '
	for _, r := range s {
		harmless := r == ' ' || strings.ContainsRune("-/,", r) && previous != ' ' ||
			r == '.' && strings.HasPrefix(s, "damage ")
		if unicode.IsLetter(r) || unicode.IsDigit(r) || harmless {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
		previous = r
	}
	return mermaidTraps.Replace(b.String())
}

// Mermaid looks for $$ and fa:fa-ICON after it has decoded the entities, so a word joiner breaks them up.
// It takes any line with "direction TB" in it for a statement.
var mermaidTraps = strings.NewReplacer("#36;", "#36;#8288;", "#58;fa-", "#58;#8288;fa-", "direction ", "direction#32;")
