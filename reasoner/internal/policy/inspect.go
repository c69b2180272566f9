package policy

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// inspect runs the checks that need the compiled policy, and records what its rules read.
func (s *Set) inspect(p *Policy) []error {
	var faults []error
	files := slices.Clone(p.Files)
	used := map[string]bool{}
	for _, r := range p.Rules {
		if r == nil {
			continue
		}
		reads, errs := follow(s.Compiler(), r)
		r.Reads = reads
		faults = slices.Concat(faults, errs, s.checkBoolean(r))
		for rule := range reads.rules {
			files = append(files, rule.Location.File)
			used[ruleKey(rule)] = true
		}
	}
	isUsed := func(rule *ast.Rule) bool { return used[ruleKey(rule)] }
	for _, file := range p.Files {
		for _, rule := range s.Compiler().Modules[file].Rules {
			name := lastName(rule.Head.Ref())
			if !isUsed(rule) && looksLikeForbid(name) {
				const message = `nothing uses the rule %q, so it decides nothing; did you mean "forbid"?`
				faults = append(faults, errorAt(rule.Location, message, name))
			}
		}
	}
	p.Code = s.code(files, isUsed)
	metadata := fmt.Sprintf("%q %v %v %v %q %q", p.Title, p.Governs, p.Exclusive, p.Context, p.OnPermit, p.OnDeny)
	p.Text = metadata + "\n" + s.code(p.Files, nil)
	return faults
}

var forbidSynonyms = []string{"forbidden", "denied", "denies", "violation"}

func looksLikeForbid(name string) bool {
	return wording.Hint(name, []string{"forbid"}) != "" || slices.Contains(forbidSynonyms, strings.ToLower(name))
}

// checkBoolean refuses each definition of a rule whose value cannot be true or false.
func (s *Set) checkBoolean(r *Rule) []error {
	var faults []error
	for _, rule := range s.Compiler().GetRulesExact(r.Ref) {
		for ; rule != nil; rule = rule.Else {
			switch rule.Head.Value.Value.(type) {
			case ast.Boolean:
			case ast.Var, ast.Ref, ast.Call:
				if !slices.ContainsFunc(r.Reads.results[rule], value.mayBeBoolean) {
					faults = append(faults, notBoolean(rule, r.Effect.String()))
				}
			default:
				faults = append(faults, notBoolean(rule, r.Effect.String()))
			}
		}
	}
	return faults
}

// checkContextTypes refuses a context key that has different types in two policies which govern
// the same request, since no value would then be accepted.
func (s *Set) checkContextTypes() []error {
	type declaration struct {
		policy  *Policy
		keyType string
	}
	const message = "context key %q is a %s here and a %s at %s, and both policies govern some request; " +
		"give it one type"
	var faults []error
	declared := map[string][]declaration{}
	for _, p := range s.Policies {
		for _, key := range p.Context {
			for _, other := range declared[key.Name] {
				if other.keyType != key.Type && overlap(p, other.policy) {
					faults = append(faults, errorIn(p, message, key.Name, key.Type, other.keyType, other.policy.Source))
				}
			}
			declared[key.Name] = append(declared[key.Name], declaration{p, key.Type})
		}
	}
	return faults
}

// overlap reports whether some request is governed by both policies.
func overlap(a, b *Policy) bool {
	return logic.Possible(context.Background(), logic.And(a.Scope, b.Scope))
}
