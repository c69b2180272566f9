package authzen

import (
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// vocabulary is the names that a workspace holds, which are all that a pattern can be listed as.
type vocabulary map[entity]*words

type words struct {
	names    []string // sorted
	patterns map[string]bool
}

func (w *words) has(name string) bool {
	_, found := slices.BinarySearch(w.names, name)
	return found
}

func (w *words) add(p facts.Pattern) {
	if !p.Literal() {
		w.patterns[p.Text] = true
	}
	// "pods" is both the name of the collection and a pattern for each pod.
	if !strings.Contains(p.Text, "*") && (p.Literal() || p.Syntax == facts.KubernetesResource) {
		w.names = append(w.names, p.Text)
	}
}

func newVocabulary(r *reasoner.Reasoner) *vocabulary {
	v := vocabulary{}
	for _, e := range entities {
		v[e] = &words{patterns: map[string]bool{}}
	}
	v[subject].names = slices.Clone(r.Facts().Names(facts.Users))
	for _, object := range r.Facts().Names(facts.Objects) {
		v[resource].add(facts.Pattern{Text: object})
	}
	for f := range r.Facts().All() {
		switch f.Kind {
		case facts.Possesses, facts.Granted, facts.Forbidden, facts.Denied:
			v[action].add(f.Permission().Action)
			v[resource].add(f.Permission().Object)
		case facts.Offers:
			v[action].add(facts.Pattern{Text: f.Name})
		default:
		}
	}
	for _, p := range r.Policies() {
		for object, actions := range p.Governs {
			v[resource].add(facts.Pattern{Text: object})
			for _, name := range actions {
				v[action].add(facts.Pattern{Text: name})
			}
		}
	}
	for _, w := range v {
		w.names = slices.Clone(sorted(w.names))
	}
	return &v
}

func sorted(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// candidates narrows a search down by a listing of access.
func (p *DecisionPoint) candidates(ctx context.Context, q question, sought entity) (candidateList, error) {
	listing, err := p.Reasoner.Access(
		ctx,
		reasoner.Query{User: q.User, Action: q.Action, Object: q.Object, Namespace: q.Namespace, Groups: q.Groups},
	)
	if err != nil {
		return candidateList{}, err
	}
	known := (*p.known())[sought]
	prefix := ""
	if sought == resource {
		prefix = text.Name(p.prefix(q.resourceType))
	}
	// A listing knows nothing of active roles or delegation, has groups only for one user,
	// and reads some names as labels.
	var names []string
	open := q.DelegateTo != "" || sought == subject && len(q.Groups) > 0
	widen := open || len(q.Roles) > 0 || isLabel(q.User)
	for _, line := range listing.Access {
		name := part(line, sought)
		pattern := known.patterns[name] || strings.Contains(name, "*")
		switch {
		case q.Namespace == "" && line.Namespace != "":
		case sought == subject && isLabel(name) && !known.has(name):
			open = open || name == "*"
		case sought != subject && pattern:
			start, _, _ := strings.Cut(name, "*")
			widen = true
			open = open || strings.HasPrefix(start, prefix) || strings.HasPrefix(prefix, start)
		default:
			names = append(names, name)
		}
	}
	if widen {
		names = append(names, known.names...)
	}
	names = slices.DeleteFunc(
		names,
		func(name string) bool { return name == prefix || !strings.HasPrefix(name, prefix) },
	)
	return candidateList{sorted(names), open}, nil
}

func part(line reasoner.Access, sought entity) string {
	switch sought {
	case subject:
		return line.User
	case action:
		return line.Action
	default:
		return line.Object
	}
}

func isLabel(user string) bool { return user == "*" || strings.HasPrefix(user, "group:") }
