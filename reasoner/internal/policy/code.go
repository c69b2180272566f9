package policy

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// code returns the [normalText] of some files.
func (s *Set) code(files []string, keep func(*ast.Rule) bool) string {
	var modules []Module
	for _, m := range s.Modules {
		if slices.Contains(files, m.File) {
			modules = append(modules, m)
		}
	}
	return normalText(modules, keep)
}

// normalText returns the code of modules without comments, layout or file names.
// If keep is not nil, only the rules that it accepts are included.
func normalText(modules []Module, keep func(*ast.Rule) bool) string {
	texts := make([]string, len(modules))
	for i, m := range modules {
		bare := *m.Parsed
		bare.Annotations = nil
		bare.Comments = nil
		if keep != nil {
			bare.Rules = slices.DeleteFunc(slices.Clone(bare.Rules), func(rule *ast.Rule) bool { return !keep(rule) })
		}
		texts[i] = bare.String()
	}
	slices.Sort(texts)
	return strings.Join(texts, "\n")
}
