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

// course is the obligations of one decision, as they are run.
type course struct {
	*Enforcer
	request   reasoner.Request
	decision  reasoner.Decision
	workspace string
	id        string // of its entry in the log, once there may be one
}

func (c *course) logs(obligation string) bool { return obligation == Record && c.log != nil }

func (c *course) unhandled(obligation string) error {
	if c.logs(obligation) || c.handlers[obligation] != nil || c.leaveUnhandled {
		return nil
	}
	return &ObligationError{obligation, ErrNoHandler}
}

// runAll looks for every handler first, so that nobody is told of a permit that cannot stand.
func (c *course) runAll(ctx context.Context) error {
	for _, obligation := range c.decision.Obligations {
		if err := c.unhandled(obligation); err != nil {
			return err
		}
	}
	for _, obligation := range c.decision.Obligations {
		if err := c.run(ctx, obligation); err != nil {
			return err
		}
	}
	return nil
}

func (c *course) run(ctx context.Context, obligation string) (err error) {
	handler := c.handlers[obligation]
	if handler == nil && !c.logs(obligation) {
		return c.unhandled(obligation)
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
	if c.logs(obligation) {
		return c.record()
	}
	return handler(ctx, c.request, c.decision)
}

// withdraw turns the permit into a denial, and has the log say so.
func (c *course) withdraw(cause error) error {
	permit := c.decision
	c.decision = reasoner.Decision{
		Effect: reasoner.Deny, Reason: reasoner.Error, Error: cause.Error(), Policies: permit.Policies, Obligations: []string{},
	}
	if !slices.ContainsFunc(permit.Obligations, c.logs) {
		return cause
	}
	if err := c.record(); err != nil {
		return errors.Join(cause, fmt.Errorf("the denial was not recorded: %w", err))
	}
	return cause
}

func (c *course) record() error {
	d := c.decision
	corrects := c.id != ""
	if !corrects {
		c.id = rand.Text()
	}
	return c.log.append(&Entry{
		Version: version, ID: c.id, Time: time.Now().UTC(), Request: c.request, Decision: d.Effect, Reason: d.Reason,
		Policies: d.Policies, Obligations: d.Obligations, Workspace: c.workspace, Error: d.Error, Corrects: corrects,
	}, d.Permitted() || corrects)
}
