package kubernetes

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// ruleChecker warns of the entries of rules that no request can match. A rule is a cross product, and often lists
// groups and resources that only partly belong together, so an entry counts as dead only if it matches with none
// of the others. Where the resources of a group are not all known, only a near miss is reported.
type ruleChecker struct {
	*linker
	catalog kubeobject.Catalog
	role    *role // the one being checked
}

// report names the role, so that the same slip in another is another finding.
func (c ruleChecker) report(at facts.Source, format string, args ...any) {
	c.warn(ruleIneffective, at, "%s: %s", c.role.name, fmt.Sprintf(format, args...))
}

func (l *linker) warnOfDeadRules() {
	c := ruleChecker{linker: l, catalog: kubeobject.NewCatalog(l.cluster.CustomResources)}
	for _, ro := range l.roles {
		if ro.labels[bootstrappingLabel] != "" {
			continue // It is a dump of a default role, which is not its owner's to mend.
		}
		c.role = ro
		for _, rule := range ro.rules {
			c.checkVerbs(rule)
			c.checkGroups(rule)
			for _, resource := range rule.resources {
				c.checkResource(rule, resource)
			}
		}
	}
	c.checkScopes()
}

// plainEntry leaves out wildcards, and the entries that [reader.lint] has warned of.
func plainEntry(text string) bool {
	return text != "" && !strings.Contains(text, "*") && !isPlaceholder(text)
}

// candidates returns the resources that an entry can mean. If known is false, it may mean others.
func (c ruleChecker) candidates(rule policyRule, entry string) (found []kubeobject.Resource, known bool) {
	name, _, _ := strings.Cut(entry, "/")
	known = plainEntry(name)
	for _, group := range rule.groups {
		resource, ok := c.catalog.Find(name, group.text)
		if ok {
			found = append(found, resource)
		}
		known = known && (ok || kubeobject.Settled(group.text))
	}
	return found, known
}

func (c ruleChecker) checkResource(rule policyRule, entry word) {
	name, subresource, _ := strings.Cut(entry.text, "/")
	if !plainEntry(name) || strings.Contains(name, ".") {
		return
	}
	found, known := c.candidates(rule, name)
	served := slices.DeleteFunc(slices.Clone(found), func(r kubeobject.Resource) bool { return r.Removed })
	switch {
	case len(served) > 0:
		c.checkSubresource(entry, subresource, served)
	case len(found) > 0 && known && !c.alsoNamesServed(name):
		c.report(entry.at, "Kubernetes no longer serves %s, so this matches no request%s",
			found[0], c.otherGroupHint(name, "; remove it"))
	case len(found) == 0:
		c.checkUnknownResource(rule, word{name, entry.at}, known)
	}
}

// alsoNamesServed reports whether the role has a rule for a resource in the group that serves it today.
// Its rule for the old group is then there for older clusters.
func (c ruleChecker) alsoNamesServed(name string) bool {
	return slices.ContainsFunc(c.role.grants, func(f facts.Fact) bool {
		o := kubeobject.Parse(f.Object)
		r, known := c.catalog.Find(name, o.Group)
		return o.Resource == name && known && !r.Removed
	})
}

func (c ruleChecker) checkUnknownResource(rule policyRule, name word, known bool) {
	var groups, neighbours []string
	allStock := true
	for _, group := range rule.groups {
		resources := c.catalog.InGroup(group.text)
		if len(resources) == 0 {
			if lower := strings.ToLower(name.text); lower != name.text {
				c.report(name.at, "resources are in lower case, so %q matches no request", name.text)
			}
			return
		}
		groups = append(groups, groupPhrase(group.text))
		allStock = allStock && !resources[0].Custom
		for _, r := range resources {
			if r.IsCalled(strings.ToLower(name.text)) {
				c.warnOfMissing(name, groupPhrase(group.text), wording.DidYouMean(r.Name))
				return
			}
			neighbours = append(neighbours, r.Name)
		}
	}
	where := strings.Join(groups, " or ")
	elsewhere := c.otherGroupHint(name.text, "")
	switch {
	case allStock && elsewhere != "" && (known || c.servedInStock(name.text)):
		c.warnOfMissing(name, where, elsewhere)
	case known:
		c.warnOfMissing(name, where, wording.Hint(name.text, neighbours))
	default:
		// Resources of one project have similar names, so only a slip of one letter counts.
		near := slices.IndexFunc(neighbours, func(other string) bool { return wording.OneEditApart(name.text, other) })
		if near >= 0 {
			c.warnOfMissing(name, where, wording.DidYouMean(neighbours[near]))
		}
	}
}

func (c ruleChecker) warnOfMissing(name word, where, hint string) {
	c.report(name.at, "there is no resource %q in %s, so it matches no request%s", name.text, where, hint)
}

func (c ruleChecker) servedInStock(name string) bool {
	return slices.ContainsFunc(c.catalog.All, func(r kubeobject.Resource) bool { return r.Name == name && !r.Custom })
}

func (c ruleChecker) otherGroupHint(name, otherwise string) string {
	for _, r := range c.catalog.All {
		if r.Name == name && !r.Removed {
			return "; it is in " + groupPhrase(r.Group)
		}
	}
	return otherwise
}

func groupPhrase(group string) string {
	if group == "" {
		return "the core group"
	}
	return "the group " + group
}

func (c ruleChecker) checkSubresource(entry word, subresource string, resources []kubeobject.Resource) {
	// Admission control asks about the finalizers of any resource that owns another.
	if !plainEntry(subresource) || subresource == "finalizers" {
		return
	}
	names := []string{"finalizers"}
	settled := true
	for _, r := range resources {
		names = append(names, r.Subresources...)
		if r.Custom {
			names = append(names, "status", "scale")
		}
		settled = settled && kubeobject.Settled(r.Group)
	}
	hint := wording.Hint(subresource, names)
	if !slices.Contains(names, subresource) && (settled || hint != "") {
		c.report(entry.at, "%s has no subresource %q, so it matches no request%s",
			resources[0], subresource, hint)
	}
}

// checkGroups warns of a slip in the name of a known group. A custom group needs a dot, and lower case.
func (c ruleChecker) checkGroups(rule policyRule) {
	for _, group := range rule.groups {
		if !plainEntry(group.text) || len(c.catalog.InGroup(group.text)) > 0 || strings.Contains(group.text, "/") {
			continue
		}
		for _, r := range c.catalog.All {
			listed := slices.ContainsFunc(rule.resources, func(w word) bool { return w.text == r.Name })
			shortened := !strings.Contains(group.text, ".") && strings.HasPrefix(r.Group, group.text+".")
			if listed && (shortened || r.Group != "" && wording.OneEditApart(strings.ToLower(group.text), r.Group)) {
				c.report(group.at, "there is no API group %q%s", group.text, wording.DidYouMean(r.Group))
				break
			}
		}
	}
}
