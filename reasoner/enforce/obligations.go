package enforce

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/proviso/proviso/reasoner"
)

// obligationRun runs the obligations of one decision.
type obligationRun struct {
	*Enforcer
	request   reasoner.Request
	decision  reasoner.Decision
	workspace string
	id        string // of its entry in the log, once there may be one
}

// logs reports whether the audit log handles an obligation.
func (o *obligationRun) logs(obligation string) bool { return obligation == Record && o.log != nil }

func (o *obligationRun) unhandled(obligation string) error {
	if o.logs(obligation) || o.handlers[obligation] != nil || o.leaveUnhandled {
		return nil
	}
	return &ObligationError{obligation, ErrNoHandler}
}

// runAll looks for every handler first, so that nobody is told of a permit that cannot stand.
func (o *obligationRun) runAll(ctx context.Context) error {
	for _, obligation := range o.decision.Obligations {
		if err := o.unhandled(obligation); err != nil {
			return err
		}
	}
	for _, obligation := range o.decision.Obligations {
		if err := o.run(ctx, obligation); err != nil {
			return err
		}
	}
	return nil
}

func (o *obligationRun) run(ctx context.Context, obligation string) (err error) {
	handler := o.handlers[obligation]
	if handler == nil && !o.logs(obligation) {
		return o.unhandled(obligation)
	}
	defer func() {
		// A panic would leave a permit in the log that was never given.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("its handler panicked: %v", cause)
		}
		if err != nil {
			err = &ObligationError{obligation, err}
		}
	}()
	if o.logs(obligation) {
		return o.record()
	}
	return handler(ctx, o.request, o.decision)
}

// withdraw turns the permit into a denial, and has the log say so.
func (o *obligationRun) withdraw(cause error) error {
	permit := o.decision
	o.decision = reasoner.Decision{
		Effect:      reasoner.Deny,
		Reason:      reasoner.Error,
		Error:       cause.Error(),
		Policies:    permit.Policies,
		Obligations: []string{},
	}
	if !slices.ContainsFunc(permit.Obligations, o.logs) {
		return cause
	}
	if err := o.record(); err != nil {
		return errors.Join(cause, fmt.Errorf("the denial was not recorded: %w", err))
	}
	return cause
}

func (o *obligationRun) record() error {
	d := o.decision
	corrects := o.id != ""
	if !corrects {
		o.id = rand.Text()
	}
	entry := &Entry{
		Version:     version,
		ID:          o.id,
		Time:        time.Now().UTC(),
		Request:     o.request,
		Decision:    d.Effect,
		Reason:      d.Reason,
		Policies:    d.Policies,
		Obligations: d.Obligations,
		Workspace:   o.workspace,
		Error:       d.Error,
		Corrects:    corrects,
	}
	// A crash must lose neither a permit nor the denial that takes one back.
	durable := d.Permitted() || corrects
	return o.log.append(entry, durable)
}
