package check

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// violation is one thing that is wrong, for each of some users or for nobody in particular.
type violation struct {
	// rule and level come from the table of rules, unless the check names a rule itself.
	rule  string
	level Level
	// cause joins violations into one finding, and goes into its fingerprint. It must hold no line number.
	cause string
	// message says what is wrong. A violation about users has describe instead, which words it for one of them.
	message  string
	describe func(who string) string
	source   facts.Source
	witness  *decide.Request
	users    []string
	// detail tells a user's violations of one cause apart.
	detail string
	// extent is the requests in question, where a base that had fewer of them did not have this violation.
	extent *logic.Formula
	// role and namespace are what a silence in the settings can name, besides a user.
	role, namespace string
	// expected is set if the violation is only worth a note unless it is new.
	expected bool
	// opensConsistency is set if the violation is undecided and may be a contradiction.
	opensConsistency bool
	// novelty is set by a check that compares with the bases itself.
	novelty novelty
	risk    *KubernetesRisk
}

func unsilenced(list []violation, silences []workspace.Silence) []violation {
	fits := func(want, have string) bool { return want == "" || want == have }
	var kept []violation
	for _, v := range list {
		silent := false
		for _, s := range silences {
			if v.level == Error || s.Rule != v.rule || !fits(s.Role, v.role) || !fits(s.Namespace, v.namespace) {
				continue
			}
			had := len(v.users)
			v.users = slices.DeleteFunc(slices.Clone(v.users), func(user string) bool { return fits(s.User, user) })
			silent = silent || len(v.users) == 0 && (had > 0 || s.User == "")
		}
		if !silent {
			kept = append(kept, v)
		}
	}
	return kept
}

// partVar tells apart, in a violation's extent, the things that it is made of.
var partVar = logic.Var{Name: "part", Type: logic.Text}

// forUser words the violation for the first of the given users, or else for its own first, and makes its witness
// theirs.
func (v violation) forUser(users []string) violation {
	if len(v.users) == 0 {
		return v
	}
	user := v.users[0]
	if len(users) > 0 {
		user = users[0]
	}
	if v.describe != nil {
		v.message = v.describe(userPhrase(user))
	}
	if v.witness != nil && !analysis.IsUnnamed(user) {
		witness := *v.witness
		witness.User = user
		v.witness = &witness
	}
	return v
}

func userPhrase(label string) string {
	if group, ok := strings.CutPrefix(label, facts.GroupPrefix); ok {
		return facts.GroupPrefix + facts.Quote(group)
	}
	if label == analysis.Anyone {
		return "any other user"
	}
	return facts.Quote(label)
}
