package regogen

import (
	"fmt"
	"slices"
	"strings"
)

// Style is a way to write the same rules.
type Style struct {
	// Renamed gives every helper and variable another name.
	Renamed bool
	// Reordered writes the rules of each package last to first. That can change which failure is reached.
	Reordered bool
}

// Render returns the files of a package that has some rules, and of the helper packages that those use.
// The file of the package itself is NAME.rego, after the last part of its path, and starts with the header.
func Render(header, path string, rules []Rule, style Style) map[string]string {
	name := path[strings.LastIndex(path, ".")+1:]
	w := writer{style: style, owner: name, names: map[variable]string{}, files: map[string]string{}}
	var definitions []string
	for _, rule := range rules {
		body := w.text(rule.body, &definitions)
		definitions = append(definitions, rule.Name+" if { "+body+" }")
	}
	w.files[name+".rego"] = header + w.module(path, definitions)
	return w.files
}

type writer struct {
	style Style
	owner string
	count int
	names map[variable]string
	files map[string]string
}

// imports has the import that each piece of text needs.
var imports = [][2]string{
	{"rbac.", "data.proviso.rbac"},
	{"not { ", "future.keywords.not"},
	{" or ", "future.keywords.or"},
	{" and ", "future.keywords.and"},
}

func (w *writer) module(path string, definitions []string) string {
	if w.style.Reordered {
		slices.Reverse(definitions)
	}
	rules := strings.Join(definitions, "\n\n")
	text := "package " + path + "\n"
	for _, needed := range imports {
		if strings.Contains(rules, needed[0]) {
			text += "import " + needed[1] + "\n"
		}
	}
	return text + "\n" + rules + "\n"
}

// name returns the name of a variable or helper. Names sort in the same order whatever the style.
func (w *writer) name(v variable) string {
	if w.names[v] == "" {
		w.count++
		stem := v.mark[1:]
		if v.mark == "#" {
			stem = "h_" + w.owner + "_"
		}
		w.names[v] = fmt.Sprint(stem, w.count)
		if w.style.Renamed {
			w.names[v] += "_"
		}
	}
	return w.names[v]
}

// text returns the Rego of a node, and adds the helpers that it needs to definitions.
func (w *writer) text(n *node, definitions *[]string) string {
	if n.production == "" {
		return w.name(n.use)
	}
	holes := n.holes
	fill := func(template string, definitions *[]string) string {
		return mark.ReplaceAllStringFunc(template, func(m string) string {
			if m[0] != '<' {
				return w.name(variable{n.binder, m})
			}
			hole := holes[0]
			holes = holes[1:]
			return w.text(hole, definitions)
		})
	}
	use, helper, defines := strings.Cut(n.production, " => ")
	text := fill(use, definitions)
	rules, ownPackage := strings.CutPrefix(helper, "package ")
	if !defines {
		return text
	}
	var members []string
	if ownPackage {
		definitions = &members
	}
	for rule := range strings.SplitSeq(rules, " ;; ") {
		written := fill(rule, definitions)
		*definitions = append(*definitions, written)
	}
	if ownPackage {
		name := w.name(variable{n.binder, "#"})
		w.files[name+".rego"] = w.module("lib."+name, members)
	}
	return text
}
