package reasoner

import (
	"fmt"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/risk"
)

// Schedule divides roles into batches. Each role is in exactly one.
type Schedule struct {
	Batches []Batch `json:"batches"`
}

// Batch is roles that may be active together.
type Batch struct {
	Roles []string `json:"roles"`
	// Sensitivity is the roles' combined one. It and Risk are 0 if no role has one.
	Sensitivity float64 `json:"sensitivity"`
	Risk        float64 `json:"risk"`
	// Breaks names a constraint that the batch's one role breaks alone, through its
	// juniors. Such a role can never be active.
	Breaks string `json:"breaks,omitempty"`
}

// Schedule divides roles into batches that keep to the risk limit and to the
// constraints on active roles. Among equal sensitivities the order given decides.
func (r *Reasoner) Schedule(roles ...string) (Schedule, error) {
	roles = normalNames(roles)
	for _, role := range roles {
		if len(r.state.About(facts.Roles, role)) == 0 {
			return Schedule{}, fmt.Errorf("there is no role %q%s", role, wording.Hint(role, r.state.Names(facts.Roles)))
		}
	}
	return r.schedule(roles)
}

// ScheduleUser schedules the roles that a user or "group:NAME" holds in any
// namespace, directly or through groups.
func (r *Reasoner) ScheduleUser(user string) (Schedule, error) {
	user = normalName(user)
	if err := r.unknownUser(user); err != nil {
		return Schedule{}, err
	}
	return r.schedule(risk.HeldRoles(r.decider.Index, user))
}

func (r *Reasoner) schedule(roles []string) (Schedule, error) {
	batches, err := risk.Schedule(r.state, roles, r.settings.Mutex)
	if err != nil {
		return Schedule{}, err
	}
	s := Schedule{make([]Batch, len(batches))}
	for i, b := range batches {
		s.Batches[i] = Batch{b.Roles, b.Sensitivity, b.Risk, b.Breaks}
	}
	return s, nil
}

// excessRisk applies the risk limit to roles that a request names as active. It returns nil if they are admitted.
func (r *Reasoner) excessRisk(state *facts.State, active []string) *decide.ExcessRisk {
	together := risk.Together(state, active, r.settings.Mutex)
	if together.Admitted {
		return nil
	}
	excess := &decide.ExcessRisk{
		Sensitivity: together.Sensitivity,
		Risk:        together.Risk,
		Limit:       r.settings.Mutex.RiskThreshold,
	}
	for _, rating := range together.Roles {
		excess.Roles = append(excess.Roles, decide.RatedRole(rating))
	}
	return excess
}
