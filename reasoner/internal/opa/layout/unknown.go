package layout

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

// unknownRoot returns the document that a reference reads and the repository does not hold, or nil.
// A document that a file holds is complete: data.roles.admin is undefined, not unknown, if data.roles lacks it.
// The top of data, a folder and a package are open, as OPA may be handed more data there when it runs.
func (l *Layout) unknownRoot(ref ast.Ref, files []*opa.DataFile, reached []*definition) ast.Ref {
	constant := ref.StringPrefix()
	if len(constant) == 1 && len(files) == 0 {
		return constant
	}
	for depth := 2; depth <= len(constant); depth++ {
		start := constant[:depth]
		if slices.ContainsFunc(files, func(f *opa.DataFile) bool { return f.Holds(opa.Keys(start)) }) {
			return nil
		}
		hasMount := func(f *opa.DataFile) bool { return opa.DataRef(f.Mount).HasPrefix(start) }
		hasRule := func(d *definition) bool {
			return slices.ContainsFunc(d.rules, func(rule *ast.Rule) bool { return overlaps(start, rule.Ref()) })
		}
		hasPackage := func(d *definition) bool { return d.pkg.HasPrefix(start) }
		if !slices.ContainsFunc(files, hasMount) && !slices.ContainsFunc(reached, hasRule) &&
			!slices.ContainsFunc(l.definitions, hasPackage) {
			return start
		}
	}
	return nil
}
