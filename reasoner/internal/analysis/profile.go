package analysis

import (
	"hash/maphash"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/condition"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

var seed = maphash.MakeSeed()

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

// profile is what users have in common whose roles, groups and direct grants are the same.
type profile struct {
	once       sync.Once
	principals []*condition.Principal // in no namespace, then in each where that differs
	// personal holds, for each of principals, the rules that may still tell such users apart.
	personal [][]ruleQuery
	// namesakes tells such users apart for the rules that ask about the roles of others.
	namesakes []*logic.Classes
}

// classHash returns the same number for two users only if the side treats them alike on every request.
func (s *Side) classHash(user string) uint64 {
	own := s.Index.State.About(facts.Users, user)
	var key uint64
	if len(own) > 0 {
		key = 1
	}
	for _, f := range own {
		if f.Kind != facts.IsUser && f.Kind != facts.UserAttribute {
			shape := f.Key()
			shape.Subject = ""
			key += maphash.Comparable(seed, shape)
		}
	}
	for _, group := range s.Index.ImplicitGroups(user) {
		key += maphash.String(seed, group)
	}
	if len(s.queries) == 0 {
		return key
	}
	p := s.profile(key, user)
	for _, namesakes := range p.namesakes {
		key = mix(key, namesakes.Of(user))
	}
	for i, queries := range p.personal {
		if len(queries) == 0 {
			continue
		}
		self := p.principals[i].As(user, own)
		for _, query := range queries {
			outcome := s.sharedOutcome(query, &self)
			key = mix(key, s.outcomeHash(outcome, user))
			if outcome.Scoped {
				// How the user fares in other namespaces is not known here.
				return mix(key, maphash.String(seed, user))
			}
		}
	}
	return key
}

func (s *Side) profile(key uint64, user string) *profile {
	s.mu.RLock()
	p := s.profiles[key]
	s.mu.RUnlock()
	if p == nil {
		s.mu.Lock()
		p = s.profiles[key]
		if p == nil {
			p = new(profile)
			s.profiles[key] = p
		}
		s.mu.Unlock()
	}
	p.once.Do(func() {
		for _, query := range s.queries {
			mode := condition.Mode{Delegating: query.Delegating, Permitted: query.Permitted}
			if namesakes := s.engine.Namesakes(query.Rule, mode); namesakes != nil {
				p.namesakes = append(p.namesakes, namesakes)
			}
		}
		for _, namespace := range append([]string{""}, s.specialNamespaces(NamedSubject(user))...) {
			self := s.Engine.Principal(rbac.Session{User: user, Namespace: namespace})
			var personal []ruleQuery
			for _, query := range s.queries {
				if query.Reads.UserName || s.sharedOutcome(query, self).Personal {
					personal = append(personal, query)
				}
			}
			p.principals = append(p.principals, self)
			p.personal = append(p.personal, personal)
		}
	})
	return p
}

// outcomeHash identifies what an outcome comes to for one user.
func (s *Side) outcomeHash(o *condition.Outcome, user string) uint64 {
	id := mix(o.Holds.ID(), o.Fails.ID())
	for _, role := range o.Roles {
		id += maphash.String(seed, role)
	}
	if !o.Holds.Tests(rbac.UserVar) && !o.Fails.Tests(rbac.UserVar) {
		return id
	}
	classes, ok := s.nameClasses.Load(o)
	if !ok {
		classes, _ = s.nameClasses.LoadOrStore(o, logic.ClassesOf(rbac.UserVar, o.Holds, o.Fails))
	}
	return mix(id, classes.(*logic.Classes).Of(user))
}
