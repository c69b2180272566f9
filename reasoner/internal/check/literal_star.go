package check

import (
	"fmt"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// literalStars finds the rules that compare the action or the object with a name that has a *.
// In Rego that is no wildcard, so a permit grants less than it seems to, and a forbid stops less.
func literalStars(a *analysis.Analysis, w Workspace) checker {
	const message = "%s compares the %s with %q, which only that very name equals; for a pattern, use glob.match"
	return checker{finish: func() (found []violation) {
		for _, p := range w.Set.Policies {
			for _, rule := range p.Rules {
				if rule == nil {
					continue
				}
				for _, part := range []logic.Var{rbac.ActionVar, rbac.ObjectVar} {
					for _, name := range a.Sides[0].NamesTested(rule, part) {
						// A rule that looks up the object's facts tests for every object that has some.
						declared := len(w.Index.State.About(facts.Objects, name)) > 0
						if declared || !strings.Contains(name, "*") {
							continue
						}
						found = append(found, violation{
							cause:   rule.Name(),
							detail:  part.Name + " " + name,
							source:  rule.Source,
							message: fmt.Sprintf(message, rule.Name(), part.Name, name),
						})
					}
				}
			}
		}
		return found
	}}
}
