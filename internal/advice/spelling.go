package advice

import (
	"context"
	"fmt"
	"strings"

	"github.com/proviso/proviso/internal/request"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Spelling finds the names that differ from a known one only by case or padding.
// Unlike a search for typing slips, that is cheap enough for every request of a batch.
type Spelling struct{ users, actions, objects vocabulary }

// vocabulary leads from each name to itself, and from its folded form to the first name that has it.
type vocabulary map[string]string

func folded(name string) string { return strings.ToLower(strings.TrimSpace(name)) }

func (v vocabulary) add(name string) {
	if name == "" || v[name] == name {
		return
	}
	if v[name] = name; v[folded(name)] == "" {
		v[folded(name)] = name
	}
}

// NewSpelling gathers the names of a workspace.
func NewSpelling(r *reasoner.Reasoner) Spelling {
	s := Spelling{vocabulary{}, vocabulary{}, vocabulary{}}
	for _, user := range r.Facts().Names(facts.Users) {
		s.users.add(user)
	}
	for _, object := range r.Facts().Names(facts.Objects) {
		s.objects.add(object)
	}
	for f := range r.Facts().All() {
		if f.Object != "" {
			s.actions.add(f.Name)
			s.objects.add(f.Object)
		}
	}
	return s
}

// Hints points out each name of a request that is all but a known one.
func (s Spelling) Hints(asked reasoner.Request) (hints []string) {
	check := func(kind, name string, known vocabulary) {
		if name = text.Name(name); known[name] == name {
			return
		}
		if meant := known[folded(name)]; meant != "" {
			hints = append(hints, fmt.Sprintf("no %s %q is known; did you mean %q?", kind, name, meant))
		}
	}
	check("user", asked.User, s.users)
	check("action", asked.Action, s.actions)
	check("object", asked.Object, s.objects)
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
