package authzen

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/enforce"
)

type answer struct {
	Decision bool    `json:"decision"`
	Context  details `json:"context"`
}

type details struct {
	Reason    reasoner.Reason `json:"reason"`
	Condition string          `json:"condition,omitempty"`
	// Obligations are all that the decision has, and Fulfilled those that the server has run.
	Obligations []string        `json:"obligations"`
	Fulfilled   []string        `json:"fulfilled,omitempty"`
	Policies    []string        `json:"policies"`
	Error       *Fault          `json:"error,omitempty"`
	Proof       *reasoner.Proof `json:"proof,omitempty"`
}

// Fault is an error as a response gives it.
type Fault struct {
	Status  int    `json:"status,omitempty"`
	Message string `json:"message"`
}

// The semantics of a batch.
const (
	executeAll  = "execute_all"
	firstDeny   = "deny_on_first_deny"
	firstPermit = "permit_on_first_permit"
)

var recorded = []string{enforce.Record}

// Evaluation answers one question.
func (p *DecisionPoint) Evaluation(ctx context.Context, raw []byte) (any, error) {
	body, err := decode(raw)
	if err != nil {
		return nil, BadRequest{err}
	}
	return p.single(ctx, body)
}

func (r *reader) wantsProof(body object) bool {
	return optional[bool](r, r.object(body, "", "options"), "options.", "proof", "true or false")
}

func (p *DecisionPoint) single(ctx context.Context, body object) (any, error) {
	q, err := p.question(body, "")
	r := reader{err}
	proof := r.wantsProof(body)
	if r.err != nil {
		return nil, BadRequest{r.err}
	}
	return p.answer(ctx, q, proof), nil
}

func (p *DecisionPoint) answer(ctx context.Context, q question, proof bool) *answer {
	if p.DenyOtherSubjects && q.subjectType != p.SubjectType {
		err := fmt.Errorf("subject.type is %q, and only %q is known", q.subjectType, p.SubjectType)
		p.Observe(reasoner.Decision{Effect: reasoner.Deny, Reason: reasoner.Error}, err)
		return denial(Fault{Message: err.Error()})
	}
	decide := p.enforcer.Enforce
	if proof {
		decide = p.enforcer.Prove
	}
	d, err := decide(ctx, q.Request)
	p.Observe(d, err)
	a := &answer{
		d.Permitted(),
		details{
			Reason:      d.Reason,
			Condition:   d.Condition,
			Obligations: d.Obligations,
			Policies:    d.Policies,
			Proof:       d.Proof,
		},
	}
	if err != nil {
		a.Context.Error = &Fault{Message: err.Error()}
	}
	_, unmet := errors.AsType[*enforce.ObligationError](err)
	if !unmet && p.Audit != nil && slices.Contains(d.Obligations, enforce.Record) {
		a.Context.Fulfilled = recorded
	}
	return a
}

// batch is the questions of one body, each with the defaults filled in.
type batch struct {
	items    []object
	semantic string
	proof    bool
}

func (c *Config) batch(body object) (batch, error) {
	var r reader
	b := batch{
		semantic: r.text(r.object(body, "", "options"), "options.", "evaluations_semantic"),
		proof:    r.wantsProof(body),
	}
	if !slices.Contains([]string{"", executeAll, firstDeny, firstPermit}, b.semantic) {
		r.failf("options.evaluations_semantic must be %s, %s or %s", executeAll, firstDeny, firstPermit)
	}
	list := optional[[]any](&r, body, "", "evaluations", "a list")
	if len(list) > c.MaxBatch {
		return b, fmt.Errorf("a batch takes at most %d evaluations; split it, or raise --max-batch", c.MaxBatch)
	}
	for i, entry := range list {
		item, ok := entry.(object)
		if !ok {
			return b, fmt.Errorf("evaluations[%d] must be an object", i)
		}
		for _, key := range []string{string(subject), string(action), string(resource), "context"} {
			if fallback := r.object(body, "", key); item[key] == nil && fallback != nil {
				item[key] = fallback
			}
		}
		b.items = append(b.items, item)
	}
	return b, r.err
}

// sharingFsync is how many items of a batch wait for the audit log at once.
const sharingFsync = 64

// Evaluations answers a batch or, without one, a single question.
func (p *DecisionPoint) Evaluations(ctx context.Context, raw []byte) (any, error) {
	body, err := decode(raw)
	if err != nil {
		return nil, BadRequest{err}
	}
	b, err := p.batch(body)
	if err != nil {
		return nil, BadRequest{err}
	}
	if len(b.items) == 0 {
		return p.single(ctx, body)
	}
	answers := make([]*answer, len(b.items))
	var group errgroup.Group
	group.SetLimit(sharingFsync)
	for i, item := range b.items {
		if p.Audit != nil && b.semantic != firstDeny && b.semantic != firstPermit {
			group.Go(func() (err error) {
				// net/http contains a panic only on the handler's own goroutine.
				defer func() {
					if cause := recover(); cause != nil {
						err = fmt.Errorf("internal error: %v", cause)
					}
				}()
				answers[i] = p.item(ctx, item, b.proof)
				return nil
			})
			continue
		}
		answers[i] = p.item(ctx, item, b.proof)
		if permitted := answers[i].Decision; b.semantic == firstDeny && !permitted ||
			b.semantic == firstPermit && permitted {
			answers = answers[:i+1]
			break
		}
	}
	err = group.Wait()
	return struct {
		Evaluations []*answer `json:"evaluations"`
	}{answers}, err
}

// item denies what cannot be read, so that the rest of the batch still counts.
func (p *DecisionPoint) item(ctx context.Context, item object, proof bool) *answer {
	q, err := p.question(item, "")
	if err != nil {
		return denial(Fault{http.StatusBadRequest, err.Error()})
	}
	return p.answer(ctx, q, proof)
}

// denial answers a question that was not put to the workspace.
func denial(fault Fault) *answer {
	return &answer{
		Context: details{Reason: reasoner.Error, Obligations: []string{}, Policies: []string{}, Error: &fault},
	}
}
