package reasoner

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/proof"
	"github.com/proviso/proviso/reasoner/internal/prove"
)

// The values of [Proof.Kind].
const (
	ProofDecision = "decision" // a request
	ProofPolicy   = "policy"   // one derivation of a policy's rule, or one of its bodies that fails
	ProofRule     = "rule"     // a helper rule or function
	ProofTest     = "test"     // an expression, as written and with its values
	ProofFact     = "fact"     // a fact of the workspace
	ProofData     = "data"     // a value in the data of an OPA policy
	ProofContext  = "context"  // a value that the request gave
	ProofAbsence  = "absence"  // something that the facts or the request do not have
	ProofMissing  = "missing"  // context that was not given, or a rule that waits for it
	ProofCut      = "cut"      // the place where the proof was cut short
)

// Proof is a claim, whether it holds, and what that rests on. The root claims the request.
type Proof struct {
	// Claim is worded for people. Programs should read Kind, Fact and Request instead.
	Claim string `json:"claim"`
	Holds bool   `json:"holds"`
	// Kind is [ProofDecision] or one of the constants beside it.
	Kind     string       `json:"kind"`
	Source   facts.Source `json:"source,omitzero"`
	Premises []*Proof     `json:"premises,omitempty"`

	// Fact is, for [ProofFact], the fact that is cited. For [ProofAbsence] it is the fact that
	// the workspace lacks, or nil if the claim is not about one fact. It is shared: do not change it.
	Fact *facts.Fact `json:"-"`
	// Request is, for [ProofDecision], the request that is claimed, with its names in their
	// normal form and without its context.
	Request *Request `json:"-"`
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
	var decided decide.Decision
	r.decider.Decide(ctx, &request, decide.Options{ThroughRego: true}, &decided)
	d := r.decision(&decided)
	root := prove.Decision(ctx, r.decider, &decided, all)
	d.Proof = publish(root)
	switch d.Reason {
	case Granted:
		d.Risk = r.riskOf(&decided, root)
	case NoGrant, Ungoverned, Contradiction:
		d.WouldGrant = prove.WouldGrant(ctx, r.decider, request, &decided, r.byDamage, maxWouldGrant)
		d.Hints = r.hints(&decided.Input)
	default:
	}
	return d, decided.Err
}

// hints returns a sentence for each name in a request that the workspace does not know.
func (r *Reasoner) hints(in *policy.Input) []string {
	var hints []string
	for _, unknown := range prove.Misspellings(r.decider, in) {
		suggestion := wording.Hint(unknown.Name, unknown.Known)
		hints = append(hints, fmt.Sprintf("no %s %q is known%s", unknown.Part, unknown.Name, suggestion))
	}
	return hints
}

func publish(n *proof.Node) *Proof {
	p := &Proof{Claim: n.Claim, Holds: n.Holds, Kind: string(n.Kind), Source: n.Source, Fact: n.Fact}
	if in := n.Request; in != nil {
		p.Request = &Request{
			User:       in.User,
			Action:     in.Action,
			Object:     in.Object,
			Namespace:  in.Namespace,
			Groups:     in.Groups,
			Roles:      in.Active,
			DelegateTo: in.Recipient,
		}
	}
	if len(n.Premises) > 0 {
		p.Premises = make([]*Proof, len(n.Premises))
	}
	for i, premise := range n.Premises {
		p.Premises[i] = publish(premise)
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

func (r *Reasoner) riskOf(decided *decide.Decision, root *proof.Node) *Risk {
	model := r.risk()
	figure, scored := model.Permission(decided.Input.Action, decided.Input.Object)
	if !scored {
		return nil
	}
	risk := &Risk{Severity: figure.Severity, SeverityRank: figure.Rank, Permissions: figure.Of}
	root.Facts(func(f *facts.Fact) {
		if f.Kind != facts.GroupHolds && (f.Kind != facts.Holds || f.Subject != decided.Input.User) {
			return
		}
		damage, rank, of := model.Role(f.Name)
		if rank > 0 && damage > risk.Damage {
			risk.Role = f.Name
			risk.Damage = damage
			risk.DamageRank = rank
			risk.Roles = of
		}
	})
	return risk
}
