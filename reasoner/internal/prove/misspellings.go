package prove

import (
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// UnknownName is a name in a request that the workspace does not know.
type UnknownName struct {
	Part  string // "user", "action" or "object"
	Name  string
	Known []string // the names that may have been meant
}

// Misspellings returns the names in a request that are not known and so may be slips.
func Misspellings(d *decide.Decider, in *policy.Input) []UnknownName {
	var unknown []UnknownName
	state := d.Index.State
	for _, user := range []string{in.User, in.Recipient} {
		if user == "" || len(state.About(facts.Users, user)) > 0 {
			continue
		}
		// Callers that name groups, and Kubernetes, expect users that no file lists.
		expected := len(in.Groups)+len(d.Index.ImplicitGroups(user)) > 0
		unknown = appendUnknown(unknown, UnknownName{"user", user, state.Names(facts.Users)}, expected)
	}
	isLiteral := func(f *facts.Fact) bool { return !rbac.IsPattern(f) }
	if in.Action == "" && in.Object == "" || d.Index.Possessed().Any(in.Action, in.Object, isLiteral) {
		return unknown
	}
	check := func(part, name string, known []facts.Pattern) {
		matches := func(p facts.Pattern) bool { return !matchesAll(p) && d.Index.Matches(p, name) }
		if name == "" || slices.ContainsFunc(known, matches) {
			return
		}
		names := make([]string, len(known))
		for i, p := range known {
			names[i] = p.Text
		}
		unknown = appendUnknown(unknown, UnknownName{part, name, names}, slices.ContainsFunc(known, matchesAll))
	}
	actions, objects := vocabulary(d)
	check("action", in.Action, actions)
	check("object", in.Object, objects)
	return unknown
}

// appendUnknown adds a name. Where unlisted names are expected, it adds only one that is close to a known name.
func appendUnknown(list []UnknownName, name UnknownName, expected bool) []UnknownName {
	if expected && wording.Hint(name.Name, name.Known) == "" {
		return list
	}
	return append(list, name)
}

func matchesAll(p facts.Pattern) bool { return p.Text == "*" || p.Text == "*.*" }

// vocabulary returns the actions and objects that the facts and policies name.
func vocabulary(d *decide.Decider) (actions, objects []facts.Pattern) {
	seenActions := map[string]bool{}
	seenObjects := map[string]bool{}
	add := func(p facts.Permission) {
		if !seenActions[p.Action.Text] {
			seenActions[p.Action.Text] = true
			actions = append(actions, p.Action)
		}
		if !seenObjects[p.Object.Text] {
			seenObjects[p.Object.Text] = true
			objects = append(objects, p.Object)
		}
	}
	for _, p := range d.Named() {
		add(p.Permission)
	}
	for _, name := range d.Index.State.Names(facts.Objects) {
		objects = append(objects, facts.Pattern{Text: name})
	}
	for _, p := range d.Set.Policies {
		for _, governed := range p.Governs {
			add(governed)
		}
	}
	return actions, objects
}
