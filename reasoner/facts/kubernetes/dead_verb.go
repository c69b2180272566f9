package kubernetes

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/internal/wording"
)

var (
	// specialVerbs are those that Kubernetes asks about by itself. The verbs with a colon or a dash are as well.
	specialVerbs = []string{"approve", "attest", "bind", "escalate", "impersonate", "proxy", "sign", "use"}
	// urlVerbs are the methods of HTTP, which is what a request for a URL has as its verb.
	urlVerbs = []string{"get", "head", "post", "put", "patch", "delete", "options"}

	// mistakenVerbs maps the words that are often taken for verbs to what is meant.
	mistakenVerbs = map[string]string{
		"read":     "get, list and watch",
		"describe": "get and list",
		"write":    "create, update and patch",
		"apply":    "create and patch",
		"post":     "create",
		"put":      "update",
	}
)

func (c ruleChecker) checkVerbs(rule policyRule) {
	if len(rule.urls) > 0 {
		c.checkURLVerbs(rule.verbs)
		return
	}
	for _, verb := range rule.verbs {
		lower := strings.ToLower(verb.text)
		switch {
		case verb.text == "deletecollection" && len(rule.names) > 0:
			c.report(verb.at,
				"deletecollection names no object, so it matches no request under resourceNames; use delete")
		case !plainEntry(verb.text), strings.ContainsAny(verb.text, ":-"),
			slices.Contains(kubeobject.ObjectVerbs, verb.text), slices.Contains(specialVerbs, verb.text):
		case slices.Contains(kubeobject.ObjectVerbs, lower):
			c.warnOfVerb(verb, wording.DidYouMean(lower))
		case c.onlyStockResources(rule):
			// Other projects may ask about verbs of their own, on their own resources.
			advice := wording.Hint(verb.text, slices.Concat(kubeobject.ObjectVerbs, specialVerbs))
			if meant := mistakenVerbs[lower]; meant != "" {
				advice = "; use " + meant
			}
			c.warnOfVerb(verb, cmp.Or(advice, "; the usual ones are "+strings.Join(kubeobject.ObjectVerbs, ", ")))
		case mistakenVerbs[lower] != "" && c.onlyKnownResources(rule):
			c.warnOfVerb(verb, "; use "+mistakenVerbs[lower])
		}
	}
}

func (c ruleChecker) warnOfVerb(verb word, advice string) {
	c.report(verb.at, "there is no verb %q, so it matches no request%s", verb.text, advice)
}

func (c ruleChecker) checkURLVerbs(verbs []word) {
	live := func(w word) bool { return !plainEntry(w.text) || slices.Contains(urlVerbs, w.text) }
	if !slices.ContainsFunc(verbs, live) {
		c.report(verbs[0].at,
			"no request for a URL has the verb %q; use a method of HTTP in lower case, such as get", verbs[0].text)
	}
}

// onlyStockResources reports whether a rule is about Kubernetes' own groups alone.
func (c ruleChecker) onlyStockResources(rule policyRule) bool {
	return !slices.ContainsFunc(rule.groups, func(group word) bool {
		resources := c.catalog.InGroup(group.text)
		return len(resources) == 0 || resources[0].Custom
	})
}

// onlyKnownResources reports whether a rule names no group that an aggregated API server could have.
func (c ruleChecker) onlyKnownResources(rule policyRule) bool {
	return !slices.ContainsFunc(rule.groups, func(group word) bool {
		return group.text != "*" && len(c.catalog.InGroup(group.text)) == 0
	})
}
