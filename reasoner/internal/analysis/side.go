package analysis

import (
	"hash/maphash"
	"slices"
	"sync"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

var seed = maphash.MakeSeed()

func mix(a, b uint64) uint64 { return maphash.Comparable(seed, [2]uint64{a, b}) }

// side is one workspace within an analysis.
type side struct {
	*decide.Decider
	analysis *analysis
	query    *symbolic.Query
	asks     []ask

	mu       sync.RWMutex
	profiles map[uint64]*profile
	names    sync.Map // *symbolic.Outcome -> *logic.Classes
}

// ask is a rule, and the kind of request on which it is evaluated.
type ask struct {
	*policy.Rule
	symbolic.Mode
}

func newSide(a *analysis, j *decide.Decider) *side {
	s := &side{Decider: j, analysis: a, query: j.Engine.Query(a.ctx), profiles: map[uint64]*profile{}}
	s.consider(j.Set.Policies, false)
	return s
}

// consider chooses the policies that take part, and whether their say on delegation does.
func (s *side) consider(policies []*policy.Policy, delegation bool) {
	s.asks = nil
	for _, p := range policies {
		for _, rule := range p.Rules {
			if rule == nil {
				continue
			}
			if rule.Effect != policy.Delegable {
				s.asks = append(s.asks, ask{Rule: rule})
			}
			if delegation && (rule.Effect == policy.Delegable || rule.Effect == policy.Forbid && rule.Reads.Has(rbac.RecipientVar)) {
				s.asks = append(s.asks, ask{rule, symbolic.Mode{Delegating: true}})
			}
			if delegation && rule.Reads.Permitted {
				s.asks = append(s.asks, ask{rule, symbolic.Mode{Delegating: true, Permitted: true}})
			}
		}
	}
}

// usersInPolicies returns, sorted, the names that policies single out among users who hold nothing.
func (s *side) usersInPolicies() []string {
	var users []string
	nobody := symbolic.NewSelf(s.Index, rbac.Session{})
	for _, ask := range s.asks {
		if ask.Reads.UserName {
			names, _ := s.query.Rule(ask.Rule, nobody, ask.Mode).Holds.Mentions(rbac.UserVar)
			users = append(users, names...)
		}
	}
	return sortedSet(users)
}

// testsNames reports whether what a user is permitted can depend on the name itself.
func (s *side) testsNames() bool {
	return len(s.Index.Implicit()) > 0 || slices.ContainsFunc(s.asks, func(a ask) bool { return a.Reads.UserName || a.Delegating })
}

// profile is what users have in common whose roles, groups and direct grants are the same.
type profile struct {
	once   sync.Once
	selves []*symbolic.Self // in no namespace, then in each where that differs
	// personal holds, for each of selves, the rules that may still tell such users apart.
	personal [][]ask
}

// kindOf returns the same number for two users only if the side treats them alike on every request.
func (s *side) kindOf(user string) uint64 {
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
	if len(s.asks) == 0 {
		return key
	}
	p := s.profile(key, user)
	for i, asks := range p.personal {
		if len(asks) == 0 {
			continue
		}
		self := p.selves[i].As(user, own)
		for _, ask := range asks {
			outcome := s.query.Rule(ask.Rule, &self, ask.Mode)
			key = mix(key, s.treatment(outcome, user))
			if outcome.Scoped {
				// How the user fares in other namespaces is not known here.
				return mix(key, maphash.String(seed, user))
			}
		}
	}
	return key
}

func (s *side) profile(key uint64, user string) *profile {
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
		for _, namespace := range append([]string{""}, s.scopes(named(user))...) {
			self := symbolic.NewSelf(s.Index, rbac.Session{User: user, Namespace: namespace})
			var personal []ask
			for _, ask := range s.asks {
				if ask.Reads.UserName || s.query.Rule(ask.Rule, self, ask.Mode).Personal {
					personal = append(personal, ask)
				}
			}
			p.selves = append(p.selves, self)
			p.personal = append(p.personal, personal)
		}
	})
	return p
}

// treatment identifies what an outcome comes to for one user.
func (s *side) treatment(o *symbolic.Outcome, user string) uint64 {
	id := mix(o.Holds.ID(), o.Fails.ID())
	for _, role := range o.Roles {
		id += maphash.String(seed, role)
	}
	if !o.Holds.Tests(rbac.UserVar) && !o.Fails.Tests(rbac.UserVar) {
		return id
	}
	classes, ok := s.names.Load(o)
	if !ok {
		classes, _ = s.names.LoadOrStore(o, logic.ClassesOf(rbac.UserVar, o.Holds, o.Fails))
	}
	return mix(id, classes.(*logic.Classes).Of(user))
}

// scopes returns, sorted, the namespaces in which a subject needs a view of its own.
func (s *side) scopes(who *subject) []string {
	if len(s.Index.Namespaces()) == 0 {
		return nil
	}
	if len(s.asks) > 0 {
		self := symbolic.NewSelf(s.Index, who.session(""))
		for _, ask := range s.asks {
			if s.query.Rule(ask.Rule, self, ask.Mode).Scoped {
				return s.Index.Namespaces()
			}
		}
	}
	return s.Index.Scopes(who.session(""))
}
