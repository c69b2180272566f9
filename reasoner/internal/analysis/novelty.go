package analysis

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// past holds the violations of a base, to tell which of another workspace's are new.
type past map[violationKey]*precedent

type violationKey struct {
	rule, cause, detail string
	level               Level
}

// precedent is the violations of a base that differ only in their users and requests.
type precedent struct {
	violations []violation
	byUser     func() map[string][]*logic.Formula
}

func (v *violation) key() violationKey {
	if v.rule == Contradiction {
		// The same requests stay contradictory when a policy is renamed.
		return violationKey{rule: v.rule}
	}
	return violationKey{v.rule, v.cause, v.detail, v.level}
}

// each returns whom the violation counts for: its users, or once for nobody in particular.
func (v *violation) each() []string {
	if len(v.users) == 0 {
		return []string{""}
	}
	return v.users
}

func (v *violation) requests() *logic.Formula { return cmp.Or(v.extent, logic.True) }

func indexViolations(all [][]violation) past {
	index := past{}
	for _, v := range slices.Concat(all...) {
		p := index[v.key()]
		if p == nil {
			p = new(precedent)
			p.byUser, index[v.key()] = sync.OnceValue(p.index), p
		}
		p.violations = append(p.violations, v)
	}
	return index
}

func (p *precedent) index() map[string][]*logic.Formula {
	byUser := map[string][]*logic.Formula{}
	for _, v := range p.violations {
		for _, user := range v.each() {
			byUser[user] = append(byUser[user], v.requests())
		}
	}
	return byUser
}

// fresh returns the users for whom the base does not have a violation.
func (base past) fresh(ctx context.Context, v *violation) []string {
	same := func(f *logic.Formula) bool { return f.ID() == v.requests().ID() }
	p := base[v.key()]
	switch {
	case p == nil:
		return v.each()
	case same(p.violations[0].requests()) && slices.Equal(p.violations[0].users, v.users):
		return nil
	}
	var users []string
	verdicts := map[uint64]bool{}
	for _, user := range v.each() {
		old := p.byUser()[user]
		if slices.ContainsFunc(old, same) {
			continue
		}
		beyond := logic.Without(v.requests(), logic.Or(old...))
		isNew, ok := verdicts[beyond.ID()]
		if !ok {
			isNew = logic.Possible(ctx, beyond)
			verdicts[beyond.ID()] = isNew
		}
		if isNew {
			users = append(users, user)
		}
	}
	return users
}
