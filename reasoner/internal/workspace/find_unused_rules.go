package workspace

import (
	"cmp"
	"crypto/sha256"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// decidingName matches the names by which OPA and its tools know a decision.
var decidingName = regexp.MustCompile(`^(?:allow|deny|permit|forbid|violation|(?:deny|violation)_\w+)$`)

// findUnusedDecisions notes the rules of helpers that look like decisions, and that no facts and no policy use.
// A policy that imports a package for one function does not apply the deny that stands beside it.
func findUnusedDecisions(g *grouping) {
	files := g.free(func(f *file) bool { return f.err == nil && f.module.Parsed != nil })
	isHelper := func(f *file) bool { return f.Format == facts.FormatHelper }
	decides := func(f *file) bool { return isHelper(f) && slices.ContainsFunc(f.module.Parsed.Rules, isDecision) }
	if !slices.ContainsFunc(files, decides) {
		return
	}
	var roots, helpers []*ast.Rule
	for _, f := range files {
		for _, rule := range f.module.Parsed.Rules {
			if isHelper(f) {
				helpers = append(helpers, rule)
			} else if !strings.HasPrefix(ruleName(rule), "test_") {
				roots = append(roots, rule)
			}
		}
	}
	used := usedRules(roots, helpers)
	for _, f := range files {
		if isHelper(f) && !f.vendored {
			g.leftOut = append(g.leftOut, unusedDecisions(f, used)...)
		}
	}
}

func ruleName(rule *ast.Rule) string { return rule.Head.Ref()[0].String() }

func isDecision(rule *ast.Rule) bool {
	return len(rule.Head.Args) == 0 && decidingName.MatchString(ruleName(rule))
}

func unusedDecisions(f *file, used map[*ast.Rule]bool) []Unread {
	var names, spelled []string
	at := f.source()
	for _, rule := range f.module.Parsed.Rules {
		if isDecision(rule) && !used[rule] {
			names = append(names, ruleName(rule))
			spelled = append(spelled, rule.String())
			at.Line = cmp.Or(at.Line, rule.Location.Row)
		}
	}
	if names == nil {
		return nil
	}
	slices.Sort(names)
	why := "no policy uses its " + wording.All(slices.Compact(names)) +
		", so nothing here is decided by that; use it in a permit or forbid rule, or delete it"
	sum := sha256.Sum256([]byte(strings.Join(spelled, "\n")))
	return []Unread{{Kind: UnreadPart, Source: at, Why: why, BearsOnAccess: true, Sum: sum}}
}

// usedRules returns the candidates that some rules refer to, directly or through other candidates.
func usedRules(from, candidates []*ast.Rule) map[*ast.Rule]bool {
	used := map[*ast.Rule]bool{}
	for queue := slices.Clone(from); len(queue) > 0; queue = queue[1:] {
		refs := refsOfRule(queue[0])
		for _, candidate := range candidates {
			at := candidate.Module.Package.Path.Append(ast.StringTerm(ruleName(candidate)))
			overlaps := func(ref ast.Ref) bool { return ref.HasPrefix(at) || at.HasPrefix(ref) }
			if !used[candidate] && slices.ContainsFunc(refs, overlaps) {
				used[candidate] = true
				queue = append(queue, candidate)
			}
		}
	}
	return used
}

// refsOfRule returns the constant start of all that a rule may refer to, from the root of data.
func refsOfRule(rule *ast.Rule) (refs []ast.Ref) {
	var visit func(*ast.Term) bool
	visit = func(term *ast.Term) bool {
		switch value := term.Value.(type) {
		case ast.Var:
			refs = append(refs, absoluteRef(rule.Module, ast.Ref{term}))
		case ast.Ref:
			if _, startsWithName := value[0].Value.(ast.Var); !startsWithName {
				return false
			}
			refs = append(refs, absoluteRef(rule.Module, value).ConstantPrefix())
			for _, key := range value[1:] {
				ast.WalkTerms(key, visit)
			}
			return true
		}
		return false
	}
	ast.WalkTerms(rule, visit)
	return refs
}

func absoluteRef(module *ast.Module, ref ast.Ref) ast.Ref {
	if ref.HasPrefix(ast.DefaultRootRef) {
		return ref
	}
	name := ref[0].String()
	for _, imported := range module.Imports {
		if from, ok := imported.Path.Value.(ast.Ref); ok && string(imported.Name()) == name {
			return from.Concat(ref[1:])
		}
	}
	return module.Package.Path.Append(ast.StringTerm(name)).Concat(ref[1:])
}
