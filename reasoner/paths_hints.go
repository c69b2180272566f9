package reasoner

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// pathHints says what a listing of paths cannot show, given the identities and external roles of all targets.
func pathHints(user string, known, external []string) []string {
	if len(known) == 0 {
		return []string{"paths are about Kubernetes, and no service account or binding was read"}
	}
	var hints []string
	if user != "" && user != AnyUser && !slices.Contains(known, user) {
		hint := wording.Hint(user, known)
		i := slices.IndexFunc(known, func(name string) bool { return strings.HasSuffix(name, ":"+user) })
		if i >= 0 {
			hint = wording.DidYouMean(known[i])
		}
		hints = append(hints, wording.Unknown("user", user)+", so this is what a stranger of that name can reach"+hint)
	}
	if len(external) > 0 {
		hints = append(hints, "roles that are defined elsewhere may open more paths: "+wording.List(external, 4))
	}
	return append(hints, "admission control is not modelled, so a cluster may refuse a step that RBAC permits")
}

// names reports whether some fact is about a user or a group:NAME.
func (r *Reasoner) names(subject string) bool {
	group, isGroup := strings.CutPrefix(subject, facts.GroupPrefix)
	return len(r.state.About(facts.Users, subject)) > 0 || isGroup && len(r.state.About(facts.Groups, group)) > 0
}

func sortedNames(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}
