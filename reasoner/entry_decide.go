package reasoner

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/opa/answer"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// PermittedInput is an input that OPA permits, with how it differs from one that it denies.
type PermittedInput struct {
	Changes []InputChange   `json:"changes"`
	Input   json.RawMessage `json:"input"`
}

// InputChange is one place in an input, such as input.user.role. From or To is nil where there is nothing.
type InputChange struct {
	Path string          `json:"path"`
	From json.RawMessage `json:"from,omitempty"`
	To   json.RawMessage `json:"to,omitempty"`
}

// Decide has OPA decide an input. If the error is not nil, the decision is a denial with the reason Error.
// If the decision depends on an unknown that the request does not assume, its reason is NeedsContext.
func (e *Entry) Decide(ctx context.Context, request InputRequest) (Decision, error) {
	_, a, err := e.answer(ctx, request)
	return e.decision(a, err), err
}

// Prove decides as [Entry.Decide] does, and adds a proof. For a denial that shows the bodies which came closest,
// and WouldPermit has the smallest changes of the input that were found to permit.
func (e *Entry) Prove(ctx context.Context, request InputRequest) (Decision, error) {
	return e.prove(ctx, request, false)
}

// ProveAll is [Entry.Prove] with every derivation, and every body that fails.
func (e *Entry) ProveAll(ctx context.Context, request InputRequest) (Decision, error) {
	return e.prove(ctx, request, true)
}

func (e *Entry) answer(ctx context.Context, request InputRequest) (q answer.Question, a answer.Answer, err error) {
	q = answer.Question{Entry: e.loaded, Assumed: opa.Assumptions{Values: request.Assume.values, Now: request.At}}
	if request.At.IsZero() {
		q.Assumed.Now = time.Now()
	}
	if request.Input != nil {
		if q.Input, err = opa.ParseJSON(request.Input); err != nil {
			return q, a, fmt.Errorf("the input is not JSON: %w", err)
		}
	}
	a, err = q.Decide(ctx)
	return q, a, err
}

func (e *Entry) decision(a answer.Answer, err error) Decision {
	d := Decision{Effect: Deny, Reason: NoGrant, Obligations: []string{}, Policies: []string{e.Ref()}}
	switch {
	case err != nil:
		d.Reason = Error
		d.Error = err.Error()
	case a.Missing != nil:
		d.Reason = NeedsContext
		d.Condition = a.Condition
		d.Missing = mapped(a.Missing, opa.Unknown.String)
	case a.Permits:
		d.Effect = Permit
		d.Reason = Granted
	case e.loaded.Denies():
		d.Reason = Forbidden
	}
	d.Result = opa.JSON(a.Value)
	return d
}

func (e *Entry) prove(ctx context.Context, request InputRequest, all bool) (Decision, error) {
	q, a, err := e.answer(ctx, request)
	d := e.decision(a, err)
	if err != nil {
		d.Proof = &Proof{Claim: e.Ref() + " has no value", Kind: ProofDecision}
		return d, err
	}
	root := q.Prove(ctx, a, all)
	d.Proof = publish(root)
	if a.Permits {
		e.addRisk(ctx, q, root, &d)
		return d, nil
	}
	d.Hints = q.Hints(ctx, a, root)
	if a.Missing == nil {
		d.WouldPermit = mapped(q.Nearest(ctx, root), publicNearby)
	}
	return d, nil
}

func publicNearby(n answer.Nearby) PermittedInput {
	change := func(c answer.Change) InputChange {
		return InputChange{Path: c.Path.String(), From: opa.JSON(c.From), To: opa.JSON(c.To)}
	}
	return PermittedInput{Changes: mapped(n.Changes, change), Input: opa.JSON(n.Input)}
}

func (e *Entry) addRisk(ctx context.Context, q answer.Question, root *proof.Node, d *Decision) {
	if e.settings.RoleTable == nil {
		return
	}
	risk, err := q.Risk(ctx, e.settings.RoleTable, root)
	switch {
	case err != nil:
		d.Hints = append(d.Hints, "severity and damage are unscored: "+err.Error())
	case risk == nil:
		d.Hints = append(
			d.Hints,
			fmt.Sprintf("severity and damage are unscored: the proof rests on no permission in %v",
				e.settings.RoleTable),
		)
	default:
		d.Risk = &Risk{
			Severity:     risk.Permission.Severity,
			SeverityRank: risk.Permission.Rank,
			Permissions:  risk.Permission.Of,
			Role:         risk.Role.Role,
			Damage:       risk.Role.Damage,
			DamageRank:   risk.Role.Rank,
			Roles:        risk.Role.Of,
		}
	}
}

// EntryFaults returns why some OPA policies do not load, and why some ordinary Rego that none reaches does not parse.
func (r *Repository) EntryFaults() (faults []error) {
	for _, t := range r.targets {
		if t.Kind == TargetOPA && t.Err() != nil {
			faults = append(faults, fmt.Errorf("the target %s does not load and is left out: %w", t.Name, t.Err()))
		}
	}
	return append(faults, r.survey.UnparsedRego()...)
}
