package check

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// novelty says whether a violation is new.
type novelty uint8

const (
	askBaseline novelty = iota
	knownNew
	knownOld
)

func needsBaseline(v violation) bool { return v.novelty == askBaseline }

// baseline holds the violations of a base, to tell which of another workspace's are new.
type baseline map[violationKey]*baselineEntry

type violationKey struct {
	rule, cause, detail string
	level               Level
}

// baselineEntry is the violations of a base that differ only in their users and requests.
type baselineEntry struct {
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

// countedUsers returns whom the violation counts for: its users, or once for nobody in particular.
func (v *violation) countedUsers() []string {
	if len(v.users) == 0 {
		return []string{""}
	}
	return v.users
}

func (v *violation) requests() *logic.Formula { return cmp.Or(v.extent, logic.True) }

func newBaseline(all [][]violation) baseline {
	index := baseline{}
	for _, v := range slices.Concat(all...) {
		p := index[v.key()]
		if p == nil {
			p = new(baselineEntry)
			p.byUser = sync.OnceValue(p.index)
			index[v.key()] = p
		}
		p.violations = append(p.violations, v)
	}
	return index
}

func (p *baselineEntry) index() map[string][]*logic.Formula {
	byUser := map[string][]*logic.Formula{}
	for _, v := range p.violations {
		for _, user := range v.countedUsers() {
			byUser[user] = append(byUser[user], v.requests())
		}
	}
	return byUser
}

// newUsers returns the users for whom the base does not have a violation.
func (base baseline) newUsers(ctx context.Context, v *violation) []string {
	same := func(f *logic.Formula) bool { return f.ID() == v.requests().ID() }
	p := base[v.key()]
	switch {
	case v.novelty == knownOld:
		return nil
	case p == nil || v.novelty == knownNew:
		return v.countedUsers()
	case same(p.violations[0].requests()) && slices.Equal(p.violations[0].users, v.users):
		return nil
	}
	var users []string
	verdicts := map[uint64]bool{}
	for _, user := range v.countedUsers() {
		old := p.byUser()[user]
		if slices.ContainsFunc(old, same) {
			continue
		}
		extra := logic.Without(v.requests(), logic.Or(old...))
		isNew, ok := verdicts[extra.ID()]
		if !ok {
			isNew = logic.Possible(ctx, extra)
			verdicts[extra.ID()] = isNew
		}
		if isNew {
			users = append(users, user)
		}
	}
	return users
}
