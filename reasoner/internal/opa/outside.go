package opa

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// outsideFile starts the file name of a module that stands in for a package which the repository does not hold.
const outsideFile = "(outside the repository) "

// IsOutside reports whether a rule only stands in for a function that the repository does not hold.
func IsOutside(rule *ast.Rule) bool { return strings.HasPrefix(rule.Location.File, outsideFile) }

// outsideFunctions returns a module for each function that a program calls in an unknown part of data, such as a
// library that is deployed beside it. Each hands its operands to an external built-in of its name, less "data.".
func outsideFunctions(program Program) (modules []*ast.Module) {
	refs := map[string]ast.Ref{}
	arity := map[string]int{}
	for _, module := range program.Modules {
		walkCalls(module, func(operator *ast.Term, operands int) {
			ref, _ := operator.Value.(ast.Ref)
			for _, imported := range module.Imports {
				path, isRef := imported.Path.Value.(ast.Ref)
				if isRef && len(ref) > 0 && ref[0].Value == imported.Name() {
					ref = path.Concat(ref[1:])
					break
				}
			}
			name := ref.String()
			outside := len(ref) > 2 && slices.ContainsFunc(program.UnknownData, ref.HasPrefix)
			// A function that is missing from a package which is there is a mistake, for the compiler to report.
			if outside &&
				!slices.ContainsFunc(program.UnknownData, func(root ast.Ref) bool { return root.Equal(ref) }) &&
				(refs[name] == nil || operands < arity[name]) {
				refs[name] = ref
				arity[name] = operands
			}
		})
	}
	for _, name := range slices.Sorted(maps.Keys(refs)) {
		keys := Keys(refs[name])
		last := len(keys) - 1
		operands := make([]string, arity[name])
		for i := range operands {
			operands[i] = fmt.Sprintf("operand%d", i+1)
		}
		text := fmt.Sprintf("package %s\n%s(%s) := %s(%[3]s)",
			strings.Join(keys[:last], "."), keys[last], strings.Join(operands, ", "), strings.Join(keys, "."))
		// With a name that cannot be spelled so, the function stays undefined, which the compiler reports.
		if module, err := Parse(outsideFile+name, text); err == nil {
			modules = append(modules, module)
		}
	}
	return modules
}
