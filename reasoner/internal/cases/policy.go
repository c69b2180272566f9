package cases

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Policy is an entry with what its owners expect of it. It is evaluated once, so use it with one context only.
type Policy struct {
	*opa.Entry
	Expectations []Expectation

	once      sync.Once
	evaluated *meaning
	err       error
}

// exists is false for the side of a comparison that lacks the entry.
func (p *Policy) exists() bool { return len(p.Modules) > 0 }

// Source returns the place of the entry's first definition.
func (p *Policy) Source() facts.Source {
	if rules := p.Rules(); len(rules) > 0 {
		return opa.Place(rules[0].Location)
	}
	return facts.Source{}
}

// reached returns the compiled definitions that the entry reaches, in the order of their files and lines.
func (p *Policy) reached() []*ast.Rule {
	var rules []*ast.Rule
	for _, file := range slices.Sorted(maps.Keys(p.Compiler.Modules)) {
		rules = append(rules, p.Compiler.Modules[file].Rules...)
	}
	return rules
}

// reads returns the constant start of each reference below a root that the rules have.
func (p *Policy) reads(root ast.Ref) (refs []ast.Ref) {
	for _, rule := range p.reached() {
		ast.WalkRefs(rule, func(ref ast.Ref) bool {
			if ref.HasPrefix(root) {
				refs = append(refs, ref.StringPrefix())
			}
			return false
		})
	}
	return refs
}

// firstRead returns a place where a document is read, one under a `not` if there is one, or else that of the entry.
func (p *Policy) firstRead(document ast.Ref) facts.Source {
	var plain, negated facts.Source
	for _, rule := range p.reached() {
		ast.WalkExprs(rule, func(expr *ast.Expr) bool {
			ast.WalkRefs(expr, func(ref ast.Ref) bool {
				if ref.HasPrefix(document) && expr.Negated {
					negated = cmp.Or(negated, opa.Place(expr.Location))
				} else if ref.HasPrefix(document) {
					plain = cmp.Or(plain, opa.Place(expr.Location))
				}
				return false
			})
			return false
		})
	}
	return cmp.Or(negated, plain, p.Source())
}
