package condition

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Sample returns a value for a context key that does not matter to a witness.
// If the policy reads the key as an address, a date or the like, the value is one.
func (q *Query) Sample(p *policy.Policy, v logic.Var) ast.Value {
	type key struct {
		policy   *policy.Policy
		variable logic.Var
	}
	return once(&q.samples, key{p, v}, func() ast.Value {
		wellFormed := logic.True
		for _, rule := range p.Rules {
			if rule == nil || !rule.Reads.Has(v) {
				continue
			}
			for _, call := range q.shared(rule, Mode{}).outcome.Fails.Calls() {
				parses := logic.Is(call, logic.Present)
				if function, _ := call.Call(); function.Parses && slices.Equal(parses.Vars(), []logic.Var{v}) {
					wellFormed = logic.And(wellFormed, parses)
				}
			}
		}
		if values, _ := logic.Solve(q.ctx, wellFormed, nil); values[v] != nil {
			return values[v]
		}
		return v.Sample()
	})
}
