package advice

import (
	"context"
	"strings"
	"sync"

	"github.com/proviso/proviso/cmd/internal/request"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Spelling finds the names that differ from a known one only by case or padding.
// Unlike a search for typing slips, that is cheap enough for every request of a batch.
type Spelling struct {
	state *facts.State
	// Each is gathered when first needed: most requests name a user who is known.
	users       func() vocabulary
	permissions func() (actions, objects vocabulary)
}

// vocabulary leads from each name to itself, and from its folded form to the least name that has it.
type vocabulary map[string]string

func folded(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

func (v vocabulary) add(name string) {
	if name == "" || v[name] == name {
		return
	}
	v[name] = name
	if key := folded(name); v[key] == "" || v[key] != key && name < v[key] {
		v[key] = name
	}
}

// NewSpelling prepares to look among the names of a workspace.
func NewSpelling(r *reasoner.Reasoner) Spelling {
	state := r.Facts()
	users := func() vocabulary {
		users := vocabulary{}
		for user := range state.Subjects(facts.Users) {
			users.add(user)
		}
		return users
	}
	permissions := func() (actions, objects vocabulary) {
		actions = vocabulary{}
		objects = vocabulary{}
		for object := range state.Subjects(facts.Objects) {
			objects.add(object)
		}
		for _, of := range []facts.Entity{facts.Roles, facts.Users} {
			for _, own := range state.Subjects(of) {
				for _, f := range own {
					if f.Object != "" {
						actions.add(f.Name)
						objects.add(f.Object)
					}
				}
			}
		}
		return actions, objects
	}
	return Spelling{state, sync.OnceValue(users), sync.OnceValues(permissions)}
}

// Hints points out each name of a request that is all but a known one.
func (s Spelling) Hints(asked reasoner.Request) (hints []string) {
	check := func(kind, name string, known vocabulary) {
		name = text.Name(name)
		if known[name] == name {
			return
		}
		if meant := known[folded(name)]; meant != "" {
			hints = append(hints, wording.Unknown(kind, name)+wording.DidYouMean(meant))
		}
	}
	if len(s.state.About(facts.Users, asked.User)) == 0 {
		check("user", asked.User, s.users())
	}
	actions, objects := s.permissions()
	check("action", asked.Action, actions)
	check("object", asked.Object, objects)
	return hints
}

// Hinting adds the hints to each decision that has none. A permit gets them too, as
// a misspelled name may have slipped past a prohibition.
func (s Spelling) Hinting(decide request.Decider) request.Decider {
	return func(ctx context.Context, asked reasoner.Request) (reasoner.Decision, error) {
		decision, err := decide(ctx, asked)
		if err == nil && len(decision.Hints) == 0 {
			decision.Hints = s.Hints(asked)
		}
		return decision, err
	}
}
