package policy

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file refuses Rego in which a written denial would silently count for nothing.
// These checks look at the syntax alone; those in inspect.go need the compiled rules.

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
		if block.Scope != "package" || !isPolicy(m) {
			faults = append(faults, checkStrayMetadata(block))
		}
	}
	ast.WalkRefs(m, func(ref ast.Ref) bool {
		if ref.HasPrefix(metadataCalls) {
			const message = "%s would let a comment decide access; put the value in a rule or in the facts"
			faults = append(faults, errorAt(ref[0].Location, message, ref))
		}
		return false
	})
	ast.WalkWiths(m, func(w *ast.With) bool {
		const message = `"with" would let a proof rest on values that are not the request's or the facts'; ` +
			"pass the value to a function instead"
		faults = append(faults, errorAt(w.Location, message))
		return true
	})
	return faults
}

// checkStrayMetadata refuses the keys of a policy in a block that describes no policy.
func checkStrayMetadata(block *ast.Annotations) error {
	for _, key := range customKeys {
		// Other tools give rules an id too.
		if key != "id" && block.Custom[key] != nil {
			const message = "%q has no effect here; put the METADATA block right above the line package policies.NAME"
			return errorAt(block.Location, message, key)
		}
	}
	return nil
}

func checkHead(m *ast.Module, rule *ast.Rule) error {
	ref := rule.Head.Ref()
	first := lastName(ref[:1])
	last := lastName(ref)
	startsAsEffect := slices.Contains(effectNames, first)
	endsAsEffect := slices.Contains(effectNames, last)
	switch {
	case !isPolicy(m) && (startsAsEffect || endsAsEffect):
		const message = "%s in %s decides nothing; move it to a package policies.NAME, or rename it"
		return errorAt(rule.Location, message, ref, m.Package)
	case !isPolicy(m):
	case first == "allow":
		return errorAt(rule.Location, `a rule named "allow" decides nothing here; name it "permit"`)
	case first == "deny":
		return errorAt(rule.Location, `a rule named "deny" decides nothing here; name it "forbid"`)
	case startsAsEffect && (len(ref) > 1 || len(rule.Head.Args) > 0 || rule.Head.RuleKind() != ast.SingleValue):
		return notBoolean(rule, first)
	case !startsAsEffect && endsAsEffect:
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
		return errorIn(p, "policy %s has no permit, forbid or delegable rule; "+
			"add one, or move helper rules to a package outside policies", p.ID)
	case p.ID == Builtin:
		return errorIn(p, "%s is the id of the built-in policy; set another custom.id", Builtin)
	case p.Rules[Permit] != nil && p.Governs == nil:
		return errorIn(p, "policy %s permits and does not say what it governs; put above its package line:\n"+
			"  # METADATA\n  # custom:\n  #   governs: {OBJECT: [ACTION]}", p.ID)
	case p.Rules[Permit] == nil && p.Exclusive:
		return errorIn(p, "policy %s is exclusive and has no permit rule, so it would deny all that it governs; "+
			"add a permit, or drop exclusive", p.ID)
	}
	return nil
}
