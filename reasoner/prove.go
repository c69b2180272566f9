package reasoner

import (
	"cmp"
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// Proof is a claim, whether it holds, and what that rests on. The root claims the request.
type Proof struct {
	Claim string `json:"claim"`
	Holds bool   `json:"holds"`
	// Kind is one of:
	//
	//	decision  a request
	//	policy    one derivation of a policy's rule, or one of its bodies that fails
	//	rule      a helper rule or function
	//	test      an expression, as written and with its values
	//	fact      a fact of the workspace
	//	context   a value that the request gave
	//	absence   something that the facts or the request do not have
	//	missing   context that was not given, or a rule that waits for it
	//	cut       the place where the proof was cut short
	Kind     string       `json:"kind"`
	Source   facts.Source `json:"source,omitzero"`
	Premises []*Proof     `json:"premises,omitempty"`
}

// Risk is the figures of a permit. Severity is highest for common permissions, and
// damage for roles with rare ones. Ranks count from 1.
type Risk struct {
	Severity     float64 `json:"severity"`
	SeverityRank int     `json:"severity_rank"`
	Permissions  int     `json:"permissions"` // how many are ranked
	// Role is the most damaging role that the proof rests on. Without one, the rest is not set.
	Role       string  `json:"role,omitempty"`
	Damage     float64 `json:"damage,omitempty"`
	DamageRank int     `json:"damage_rank,omitempty"`
	Roles      int     `json:"roles,omitempty"` // how many are ranked
}

// Prove answers a request as [Reasoner.Decide] does, wholly through OPA, and adds
// one derivation of a permit or, for a denial, what each governing rule lacked.
func (r *Reasoner) Prove(ctx context.Context, request Request) (Decision, error) {
	return r.prove(ctx, decide.Request(request), false)
}

// ProveAll is [Reasoner.Prove] with every derivation, up to 200 for each claim.
func (r *Reasoner) ProveAll(ctx context.Context, request Request) (Decision, error) {
	return r.prove(ctx, decide.Request(request), true)
}

// maxWouldGrant is how many roles a denial names.
const maxWouldGrant = 3

func (r *Reasoner) prove(ctx context.Context, request decide.Request, all bool) (Decision, error) {
	var ruling decide.Decision
	r.decider.Decide(ctx, &request, decide.Options{ThroughRego: true}, &ruling)
	d := r.decision(&ruling)
	root := proof.Explain(ctx, r.decider, &ruling, all)
	d.Proof = publish(root)
	switch d.Reason {
	case Granted:
		d.Risk = r.riskOf(&ruling, root)
	case NoGrant, Ungoverned, Contradiction:
		d.WouldGrant = proof.WouldGrant(ctx, r.decider, request, &ruling, r.byDamage, maxWouldGrant)
		d.Hints = proof.Misspellings(r.decider, &ruling.Input)
	default:
	}
	return d, ruling.Err
}

func publish(n *proof.Node) *Proof {
	p := &Proof{Claim: n.Claim, Holds: n.Holds, Kind: string(n.Kind), Source: n.Source}
	for _, premise := range n.Premises {
		p.Premises = append(p.Premises, publish(premise))
	}
	return p
}

// byDamage sorts roles, the least damaging first.
func (r *Reasoner) byDamage(roles []string) {
	if len(roles) > 1 {
		slices.SortStableFunc(roles, func(a, b string) int {
			_, x, _ := r.risk().Role(a)
			_, y, _ := r.risk().Role(b)
			return cmp.Compare(y, x)
		})
	}
}

func (r *Reasoner) riskOf(ruling *decide.Decision, root *proof.Node) *Risk {
	model := r.risk()
	figure, scored := model.Permission(ruling.Input.Action, ruling.Input.Object)
	if !scored {
		return nil
	}
	risk := &Risk{Severity: figure.Severity, SeverityRank: figure.Rank, Permissions: figure.Of}
	root.Facts(func(f *facts.Fact) {
		if f.Kind != facts.GroupHolds && (f.Kind != facts.Holds || f.Subject != ruling.Input.User) {
			return
		}
		if damage, rank, of := model.Role(f.Name); rank > 0 && damage > risk.Damage {
			risk.Role = f.Name
			risk.Damage = damage
			risk.DamageRank = rank
			risk.Roles = of
		}
	})
	return risk
}
