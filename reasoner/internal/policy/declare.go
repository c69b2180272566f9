package policy

import (
	"errors"
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// declare sorts the modules into policies and helpers, and runs the checks that need no compiler.
func (s *Set) declare() error {
	packages := map[string][]Module{}
	for _, m := range s.Modules {
		path := m.Parsed.Package.Path.String()
		packages[path] = append(packages[path], m)
	}
	var faults []error
	for _, path := range slices.Sorted(maps.Keys(packages)) {
		modules := packages[path]
		for _, m := range modules {
			faults = append(faults, checkModule(m.Parsed)...)
		}
		if !isPolicy(modules[0].Parsed) {
			s.Helpers[path] = normalText(modules, nil)
			continue
		}
		p, err := newPolicy(modules)
		s.Policies = append(s.Policies, p)
		faults = append(faults, err)
	}
	slices.SortStableFunc(s.Policies, byID)
	for i, p := range s.Policies {
		if i > 0 && s.Policies[i-1].ID == p.ID {
			const message = "the id %s is taken by %s; give one of them another custom.id"
			faults = append(faults, errorIn(p, message, p.ID, s.Policies[i-1].Source))
		}
	}
	return errors.Join(faults...)
}

func isPolicy(m *ast.Module) bool {
	return len(m.Package.Path) > len(policiesRoot) && m.Package.Path.HasPrefix(policiesRoot)
}

func newPolicy(modules []Module) (*Policy, error) {
	first := modules[0].Parsed.Package
	p := &Policy{Path: first.Path, Source: Place(first.Location), ID: lastName(first.Path)}
	var faults []error
	described := false
	for _, m := range modules {
		p.Files = append(p.Files, m.File)
		for _, block := range m.Parsed.Annotations {
			switch {
			case block.Scope != "package":
			case described:
				const message = "the policy has METADATA at %s already; keep one block"
				faults = append(faults, errorAt(block.Location, message, p.Source))
			default:
				described = true
				p.Source = Place(m.Parsed.Package.Location)
				faults = append(faults, readMetadata(p, m, block))
			}
		}
		for _, rule := range m.Parsed.Rules {
			effect := slices.Index(effectNames, lastName(rule.Head.Ref()[:1]))
			if effect >= 0 && p.Rules[effect] == nil {
				p.Rules[effect] = newRule(p, Effect(effect), Place(rule.Location))
			}
		}
	}
	if err := errors.Join(faults...); err != nil {
		return p, err
	}
	return p, checkPolicy(p)
}
