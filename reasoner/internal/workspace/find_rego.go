package workspace

import (
	"errors"
	"regexp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa/layout"
)

var errUnapplied = errors.New("no entry reaches this Rego and no policy imports it; " +
	"name the rule that decides with --entry, or as the entry of a target in proviso.yaml")

// findUnappliedRego leaves unread the ordinary Rego, which is what no facts and no policy import.
func findUnappliedRego(g *grouping) {
	ordinary := g.ordinaryRego()
	decides := func(f *file) bool { return f.err != nil || regoDecides.MatchString(f.text) }
	// Helpers that are not in use yet stay part of a workspace, and are compiled with it.
	if g.hasOwnFiles() && !slices.ContainsFunc(ordinary, decides) {
		return
	}
	for _, f := range ordinary {
		switch {
		case f.err == nil:
			g.spare = append(g.spare, f.module)
			f.leaveUnread(errUnapplied)
		case !f.named:
			f.leaveUnread(f.err)
		}
	}
}

// ordinaryRego returns the files of Rego that no facts and no policy reach. Some may not parse.
func (g *grouping) ordinaryRego() []*file {
	others := g.free(func(f *file) bool {
		return f.kind == regoFile && f.text != "" && !ownPackage.MatchString(f.text)
	})
	statesFacts := func(f *file) bool { return isDeployed(f) || isOwnFile(f) && f.err == nil }
	hasFacts := slices.ContainsFunc(g.files, statesFacts)
	var own, candidates []*ast.Module
	for _, f := range g.free(func(f *file) bool { return f.module.Parsed != nil }) {
		if !slices.Contains(others, f) || isOwnModule(f, hasFacts) {
			own = append(own, f.module.Parsed)
		}
	}
	for _, f := range others {
		candidates = append(candidates, moduleOrPackage(f))
	}
	reached := Reached(own, candidates)
	var ordinary []*file
	for i, f := range others {
		if !reached[i] && (f.err == nil || candidates[i] != nil || !g.hasOwnFiles()) && !isOwnModule(f, hasFacts) {
			ordinary = append(ordinary, f)
		}
	}
	return ordinary
}

var (
	// ownPackage finds Proviso's packages, and misspellings of facts, also in Rego that does not parse.
	ownPackage = regexp.MustCompile(
		`(?mi)^[ \t]*package[ \t]+(?:data\.)?(?:policies|proviso|facts?|fatcs|fcats|facst|factss)\b`)
	effectRule = regexp.MustCompile(`(?m)^(?:permit|forbid|delegable)\b`)
)

// isOwnModule also takes in a policy whose package is mistyped, so that loading it says so.
// Without facts, permit is a name like any other.
func isOwnModule(f *file, hasFacts bool) bool {
	return f.Format == facts.FormatRego || f.Format == facts.FormatPolicy ||
		f.Format == facts.FormatHelper && hasFacts && !f.vendored && effectRule.MatchString(f.text)
}

// moduleOrPackage returns a file's module or, if it does not parse, one that has only its package. It may be nil.
func moduleOrPackage(f *file) *ast.Module {
	if f.module.Parsed != nil {
		return f.module.Parsed
	}
	module, _ := ast.ParseModule(f.Name, layout.PackageClause(f.text))
	return module
}

// Reached reports which candidates some modules refer to, directly or through other candidates.
func Reached(from, candidates []*ast.Module) []bool {
	reached := make([]bool, len(candidates))
	if len(candidates) == 0 {
		return reached
	}
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		refs := dataRefs(queue[0])
		for i, candidate := range candidates {
			if candidate == nil || reached[i] {
				continue
			}
			in := candidate.Package.Path
			if slices.ContainsFunc(refs, func(ref ast.Ref) bool { return ref.HasPrefix(in) || in.HasPrefix(ref) }) {
				reached[i] = true
				queue = append(queue, candidate)
			}
		}
	}
	return reached
}

// dataRefs returns the constant start of each reference of a module into data, its own package among them.
func dataRefs(module *ast.Module) []ast.Ref {
	refs := []ast.Ref{module.Package.Path}
	ast.WalkRefs(module, func(ref ast.Ref) bool {
		if ref.HasPrefix(ast.DefaultRootRef) {
			refs = append(refs, ref.ConstantPrefix())
		}
		return false
	})
	return refs
}
