package policy

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file refuses Rego in which a written denial would silently count for nothing.

func errorIn(p *Policy, format string, args ...any) error {
	return facts.Errorf(p.Source, format, args...)
}

var metadataCalls = ast.MustParseRef("rego.metadata")

func checkModule(m *ast.Module) []error {
	path := m.Package.Path
	at := m.Package.Location
	switch {
	case path.HasPrefix(provisoRoot) || path.HasPrefix(FactsRoot):
		return []error{errorAt(at, "%s is reserved; choose another name, such as lib.%s", m.Package, lastName(path))}
	case path.Equal(policiesRoot):
		return []error{errorAt(at, "a policy needs a name of its own; write package policies.NAME")}
	}
	var faults []error
	for _, rule := range m.Rules {
		faults = append(faults, checkHead(m, rule))
	}
	for _, block := range m.Annotations {
		if block.Scope == "package" && isPolicy(m) {
			continue
		}
		if i := slices.IndexFunc(customKeys[1:], func(key string) bool { return block.Custom[key] != nil }); i >= 0 {
			faults = append(faults, errorAt(block.Location, "%q has no effect here; put the METADATA block right above the line package policies.NAME", customKeys[1+i]))
		}
	}
	ast.WalkRefs(m, func(ref ast.Ref) bool {
		if ref.HasPrefix(metadataCalls) {
			faults = append(faults, errorAt(ref[0].Location, "%s would let a comment decide access; put the value in a rule or in the facts", ref))
		}
		return false
	})
	ast.WalkWiths(m, func(w *ast.With) bool {
		faults = append(faults, errorAt(w.Location, `"with" would let a proof rest on values that are not the request's or the facts'; pass the value to a function instead`))
		return true
	})
	return faults
}

func checkHead(m *ast.Module, rule *ast.Rule) error {
	ref := rule.Head.Ref()
	name := lastName(ref[:1])
	last := lastName(ref)
	switch isEffect := slices.Contains(effectNames, name); {
	case !isPolicy(m) && (isEffect || slices.Contains(effectNames, last)):
		return errorAt(rule.Location, "%s in %s decides nothing; move it to a package policies.NAME, or rename it", ref, m.Package)
	case !isPolicy(m):
	case name == "allow":
		return errorAt(rule.Location, `a rule named "allow" decides nothing here; name it "permit"`)
	case name == "deny":
		return errorAt(rule.Location, `a rule named "deny" decides nothing here; name it "forbid"`)
	case isEffect && (len(ref) > 1 || len(rule.Head.Args) > 0 || rule.Head.RuleKind() != ast.SingleValue):
		return notBoolean(rule, name)
	case !isEffect && slices.Contains(effectNames, last):
		return errorAt(rule.Location, "%s decides nothing; name it %s", ref, last)
	}
	return nil
}

func notBoolean(rule *ast.Rule, name string) error {
	return errorAt(rule.Location, "%s must be true or false; write %s if { ... }", name, name)
}

func checkPolicy(p *Policy) error {
	switch {
	case p.Rules == [3]*Rule{}:
		return errorIn(p, "policy %s has no permit, forbid or delegable rule; add one, or move helper rules to a package outside policies", p.ID)
	case p.ID == Builtin:
		return errorIn(p, "%s is the id of the built-in policy; set another custom.id", Builtin)
	case p.Rules[Permit] != nil && p.Governs == nil:
		return errorIn(p, "policy %s permits and does not say what it governs; put above its package line:\n  # METADATA\n  # custom:\n  #   governs: {OBJECT: [ACTION]}", p.ID)
	case p.Rules[Permit] == nil && p.Exclusive:
		return errorIn(p, "policy %s is exclusive and has no permit rule, so it would deny all that it governs; add a permit, or drop exclusive", p.ID)
	}
	return nil
}

// inspect checks what only the compiled policy shows, and records what its rules read.
func (s *Set) inspect(p *Policy) []error {
	var faults []error
	files := slices.Clone(p.Files)
	used := map[string]bool{}
	for _, r := range p.Rules {
		if r == nil {
			continue
		}
		var errs []error
		r.Reads, errs = follow(s.Compiler(), r)
		faults = append(append(faults, errs...), s.checkBoolean(r)...)
		for rule := range r.Reads.rules {
			files = append(files, rule.Location.File)
			used[ruleKey(rule)] = true
		}
	}
	for _, file := range p.Files {
		for _, rule := range s.Compiler().Modules[file].Rules {
			if name := lastName(rule.Head.Ref()); !used[ruleKey(rule)] && looksLikeForbid(name) {
				faults = append(faults, errorAt(rule.Location, `nothing uses the rule %q, so it decides nothing; did you mean "forbid"?`, name))
			}
		}
	}
	p.Code = s.code(files, func(rule *ast.Rule) bool { return used[ruleKey(rule)] })
	p.Text = fmt.Sprintf("%q %v %v %v %q %q\n%s", p.Title, p.Governs, p.Exclusive, p.Context, p.OnPermit, p.OnDeny, s.code(p.Files, nil))
	return faults
}

// typeClashes finds the context keys to which two policies that share a request give different types, so that no value would do.
func (s *Set) typeClashes() (faults []error) {
	type use struct {
		policy *Policy
		key    Key
	}
	uses := map[string][]use{}
	for _, p := range s.Policies {
		for _, key := range p.Context {
			for _, other := range uses[key.Name] {
				if other.key.Type != key.Type && logic.Possible(context.Background(), logic.And(p.Scope, other.policy.Scope)) {
					faults = append(faults, errorIn(p, "context key %q is a %s here and a %s at %s, and both policies govern some request; give it one type", key.Name, key.Type, other.key.Type, other.policy.Source))
				}
			}
			uses[key.Name] = append(uses[key.Name], use{p, key})
		}
	}
	return faults
}

func looksLikeForbid(name string) bool {
	return wording.Hint(name, []string{"forbid"}) != "" || slices.Contains([]string{"forbidden", "denied", "denies", "violation"}, strings.ToLower(name))
}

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
				r.Reads.Computed = true
			default:
				faults = append(faults, notBoolean(rule, r.Effect.String()))
			}
		}
	}
	return faults
}

func compileErrors(errs ast.Errors) error {
	var faults []error
	for _, e := range errs {
		message := e.Message
		if name, ok := strings.CutPrefix(message, "undefined function "); ok && sandbox.Refuses(name) {
			message = name + " is not allowed: a decision may not depend on the network, the clock, chance or the environment; pass the value in as context"
		} else if name, ok := strings.CutPrefix(name, rbac.LibraryRoot.String()+"."); ok {
			message = fmt.Sprintf("the role library has no function %q%s", name, hintOrList(name, rbac.FunctionNames()))
		} else if strings.HasPrefix(message, "undefined function rbac.") {
			message += "; add import data.proviso.rbac"
		} else if e.Details != nil {
			message += "\n  " + strings.Join(e.Details.Lines(), "\n  ")
		}
		faults = append(faults, errorAt(e.Location, "%s", message))
	}
	return joinDistinct(faults)
}

// joinDistinct joins errors without repeats, as a helper's fault is met by every rule that uses it.
func joinDistinct(faults []error) error {
	seen := map[string]bool{}
	return errors.Join(slices.DeleteFunc(faults, func(err error) bool {
		if err == nil || seen[err.Error()] {
			return true
		}
		seen[err.Error()] = true
		return false
	})...)
}
