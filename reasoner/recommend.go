package reasoner

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/risk"
	"github.com/proviso/proviso/scoring"
)

// Wish says what roles are wanted for.
type Wish struct {
	Wanted    []Pair
	User      string // or "group:NAME"; empty for a newcomer, who has nothing
	Namespace string // where the roles are to be held; empty means everywhere
}

// Pair is an action on an object.
type Pair struct {
	Action string `json:"action"`
	Object string `json:"object"`
}

// Recommendation is the least damaging roles for a [Wish].
type Recommendation struct {
	Roles  []string `json:"roles"`  // those to add; none if the user has all that is wanted
	Damage float64  `json:"damage"` // of the roles, together with what the user has
	Excess []Pair   `json:"excess"` // what else is new, the most damaging first
	// Optimal says that no set is better or, with Why, that surely none does.
	Optimal bool `json:"optimal"`

	// Why says why no set of roles does. It is empty if one does.
	Why string `json:"why,omitempty"`
	// Caveats are the wanted pairs that the roles possess and the policies do not plainly permit.
	Caveats []Caveat `json:"caveats,omitempty"`
	// Before is the user's damage without the roles.
	Before float64 `json:"damage_before,omitempty"`
	// Add holds the facts that would give the user the roles.
	Add []facts.Fact `json:"-"`
}

// Caveat is the denial that a wanted pair gets even with the recommended roles.
type Caveat struct {
	Pair
	Reason    Reason   `json:"reason"`
	Condition string   `json:"condition,omitempty"` // for NeedsContext
	Policies  []string `json:"policies"`
}

// maxSearches bounds how often Recommend looks for roles that the policies honour.
const maxSearches = 16

// Recommend finds the roles that possess the wanted pairs at the least damage and
// break no constraint, then decides each pair as if they were held. If a policy
// refuses one, it tries other roles, and is then not sure to be optimal. What is
// still refused, or depends on context, it reports as caveats.
func (r *Reasoner) Recommend(ctx context.Context, wish Wish) (Recommendation, error) {
	wish = wish.normal()
	if len(wish.Wanted) == 0 {
		return Recommendation{}, errors.New("nothing is wanted; give an action and an object")
	}
	if err := r.unknownUser(wish.User); wish.User != "" && err != nil {
		return Recommendation{}, err
	}
	first, err := r.recommend(ctx, wish, nil)
	if err != nil {
		return Recommendation{}, err
	}
	avoid := r.refusedRoles(first, wish.Namespace)
	for search, tried := 1, 0; search < maxSearches && len(avoid) > tried; search++ {
		next, err := r.recommend(ctx, wish, avoid)
		if err != nil {
			return Recommendation{}, err
		}
		if next.Why == "" && !slices.ContainsFunc(next.Caveats, Caveat.refused) {
			next.Optimal = false
			return next, nil
		}
		tried = len(avoid)
		avoid = append(avoid, r.refusedRoles(next, wish.Namespace)...)
	}
	return first, nil
}

func (c Caveat) refused() bool { return c.Reason != NeedsContext }

// refusedRoles returns the recommended roles that possess a pair which was refused.
func (r *Reasoner) refusedRoles(rec Recommendation, namespace string) []string {
	return slices.DeleteFunc(slices.Clone(rec.Roles), func(role string) bool {
		closure := r.decider.Index.Role(role).Closure(namespace)
		return !slices.ContainsFunc(rec.Caveats, func(c Caveat) bool {
			return c.refused() && closure.Possess(c.Action, c.Object, namespace)
		})
	})
}

func (r *Reasoner) recommend(ctx context.Context, wish Wish, avoid []string) (Recommendation, error) {
	wanted := make([]scoring.Permission, len(wish.Wanted))
	for i, p := range wish.Wanted {
		wanted[i] = scoring.Permission(p)
	}
	found, err := r.risk().Recommend(
		ctx,
		risk.Wish{Wanted: wanted, User: wish.User, Namespace: wish.Namespace, Avoid: avoid},
	)
	rec := Recommendation{
		Roles:   orEmpty(found.Roles),
		Damage:  found.Damage,
		Excess:  []Pair{},
		Optimal: found.Optimal,
		Why:     found.Why,
	}
	if err != nil || rec.Why != "" {
		return rec, err
	}
	for _, p := range found.Excess {
		rec.Excess = append(rec.Excess, Pair(p.Permission))
	}
	request, add := r.assign(wish, rec.Roles)
	if wish.User != "" {
		rec.Before = found.Before
		rec.Add = add
	}
	trial, err := r.Revised(Edit{Add: add})
	if err == nil {
		rec.Caveats, err = trial.caveats(ctx, request, wish.Wanted)
	}
	return rec, err
}

// assign returns the facts that give out the roles, and who would then be asking.
func (r *Reasoner) assign(wish Wish, roles []string) (Request, []facts.Fact) {
	newcomer := "newcomer"
	for len(r.state.About(facts.Users, newcomer)) > 0 {
		newcomer += "'"
	}
	request := Request{User: cmp.Or(wish.User, newcomer), Namespace: wish.Namespace}
	holds := facts.Fact{Kind: facts.Holds, Subject: request.User, Namespace: wish.Namespace}
	if group, ok := strings.CutPrefix(wish.User, facts.GroupPrefix); ok {
		request.User = newcomer
		request.Groups = []string{group}
		holds.Kind = facts.GroupHolds
		holds.Subject = group
	}
	var add []facts.Fact
	for _, holds.Name = range roles {
		add = append(add, holds)
	}
	return request, add
}

func (r *Reasoner) caveats(ctx context.Context, request Request, wanted []Pair) ([]Caveat, error) {
	var caveats []Caveat
	for _, p := range wanted {
		request.Action = p.Action
		request.Object = p.Object
		if r.settings.RequireActiveRoles {
			request.Roles = r.roleToActAs(request)
		}
		d, err := r.Decide(ctx, request)
		if err != nil {
			return nil, err
		}
		if !d.Permitted() {
			caveats = append(caveats, Caveat{p, d.Reason, d.Condition, d.Policies})
		}
	}
	return caveats, nil
}

// roleToActAs picks one held role, if it can one that possesses what is asked.
func (r *Reasoner) roleToActAs(request Request) []string {
	index := r.decider.Index
	held := index.Assigned(rbac.Session{User: request.User, Groups: request.Groups, Namespace: request.Namespace})
	for i, role := range held {
		if index.Role(role).Closure(request.Namespace).Possess(request.Action, request.Object, request.Namespace) {
			return held[i : i+1]
		}
	}
	return held[:min(1, len(held))]
}
