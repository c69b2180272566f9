package check

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/check/escalation"
)

// undeclaredAccounts notes the service accounts that are bound and declared nowhere. That is often a wrong
// namespace, and whoever can create the account gets its roles.
func undeclaredAccounts(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() (found []violation) {
		cluster := w.cluster()
		seen := map[string]bool{}
		for _, account := range cluster.Accounts {
			seen[account.User] = true
		}
		for _, b := range cluster.Bindings {
			for _, f := range b.Holders {
				rest, isAccount := strings.CutPrefix(f.Subject, "system:serviceaccount:")
				namespace, name, _ := strings.Cut(rest, ":")
				if f.Kind != facts.Holds || !isAccount || name == "default" || seen[f.Subject] ||
					escalation.IsBootstrap(f.Subject, f.Name) {
					continue
				}
				seen[f.Subject] = true
				message := "the service account " + facts.Quote(namespace+":"+name) + " is bound and declared nowhere"
				i := slices.IndexFunc(cluster.Accounts, func(a kubernetes.Account) bool { return a.Name == name })
				if i >= 0 {
					message += "; one of that name is in " + facts.Quote(cluster.Accounts[i].Namespace)
				}
				found = append(found, violation{
					rule:      "kubernetes-undeclared-account",
					level:     Note,
					cause:     f.Subject,
					users:     []string{f.Subject},
					source:    f.Source,
					role:      f.Name,
					namespace: namespace,
					message:   message,
				})
			}
		}
		return found
	}}
}
