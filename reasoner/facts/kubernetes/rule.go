package kubernetes

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
)

// rule reads a rule, and reports whether Kubernetes accepts it.
func (r *reader) rule(o object, n *yaml.Node) (policyRule, bool) {
	failures := r.failures
	keys := []string{"apiGroups", "resources", "resourceNames", "nonResourceURLs", "verbs"}
	if o.openShift {
		keys = append(keys, "attributeRestrictions")
	}
	m := r.strict(n, "a rule", keys...)
	verbs := r.words(m, "verbs")
	urls := r.words(m, "nonResourceURLs")
	groups := r.words(m, "apiGroups")
	resources := r.words(m, "resources")
	names := r.words(m, "resourceNames")
	if o.openShift && len(groups)+len(urls) == 0 {
		groups = openShiftDefaultGroups(verbs, resources, r.at(n))
	}
	objects := float64(len(urls)) + float64(len(groups))*float64(len(resources))*float64(max(len(names), 1))
	size := float64(len(verbs)) * objects
	switch at := r.at(n); {
	case r.failures > failures:
	case len(verbs) == 0:
		r.fail(at, "Kubernetes refuses a rule without verbs; add some")
	case len(urls) > 0 && o.kind == kindRole:
		r.fail(at, "Kubernetes refuses nonResourceURLs in a Role; move them to a ClusterRole")
	case len(urls) > 0 && len(groups)+len(resources)+len(names) > 0:
		r.fail(at, "Kubernetes refuses a rule with both nonResourceURLs and resources or apiGroups; split it in two")
	case len(urls) == 0 && len(groups) == 0:
		r.fail(at, `Kubernetes refuses a rule without apiGroups; write apiGroups: [""] for the core group`)
	case len(urls) == 0 && len(resources) == 0:
		r.fail(at, "Kubernetes refuses a rule without resources; add some")
	case float64(r.granted)+size > maxFacts:
		r.fail(o.at, "with this role the rules multiply to more than %d grants; read fewer manifests at once", maxFacts)
	default:
		r.granted += int(size)
		return policyRule{verbs, urls, groups, resources, names}, true
	}
	return policyRule{}, false
}

// grants returns a fact for each verb on each target, which has only an object and the place that names it.
func (r *reader) grants(o object, verbs []word, targets []facts.Fact) []facts.Fact {
	grants := make([]facts.Fact, 0, len(targets)*len(verbs))
	for _, f := range targets {
		f.Kind = facts.Possesses
		f.Subject = o.qualified()
		f.Namespace = o.namespace
		for _, verb := range verbs {
			f.Name = verb.text
			f.ActionSyntax = facts.Glob
			if verb.text != "*" && strings.Contains(verb.text, "*") {
				f.ActionSyntax = facts.Exact
				r.warn(ruleIneffective, verb.at,
					"* is a wildcard only as a whole verb, so %q matches only itself; list the verbs", verb.text)
			}
			if verb.text != "" {
				grants = append(grants, f)
			}
		}
	}
	return grants
}

func (r *reader) urls(urls []word) []facts.Fact {
	var targets []facts.Fact
	for _, url := range urls {
		prefix := strings.TrimRight(url.text, "*")
		if url.text == "" || prefix != "" && prefix[0] != '/' {
			r.warn(ruleIneffective, url.at, "the URL %q matches no request; start it with /", url.text)
			continue
		}
		if strings.Contains(prefix, "*") {
			r.warn(ruleIneffective, url.at,
				"* is a wildcard only at the end of a URL, not inside %q; end the URL there", url.text)
		}
		targets = append(targets, facts.Fact{Object: url.text, ObjectSyntax: facts.KubernetesURL, Source: url.at})
	}
	return targets
}

func (r *reader) resources(groups, resources, names []word) []facts.Fact {
	r.lint(groups, resources, names)
	var targets []facts.Fact
	for _, resource := range resources {
		o := kubeobject.Object{Named: len(names) > 0}
		var split bool
		o.Resource, o.Subresource, split = strings.Cut(resource.text, "/")
		if o.Resource == "" || split && o.Subresource == "" {
			r.warn(ruleIneffective, resource.at,
				"the resource %q matches no request; write RESOURCE or RESOURCE/SUBRESOURCE", resource.text)
			continue
		}
		for _, group := range groups {
			o.Group = group.text
			for i := range max(len(names), 1) {
				if o.Named {
					o.Name = names[i].text
				}
				targets = append(targets, facts.Fact{Object: o.String(), ObjectSyntax: facts.KubernetesResource,
					Source: resource.at})
			}
		}
	}
	return targets
}

// lint warns of entries that Kubernetes accepts and takes literally, against their author's intent.
func (r *reader) lint(groups, resources, names []word) {
	for _, group := range groups {
		if group.text != "*" && strings.ContainsAny(group.text, "*/") || group.text == "v1" || group.text == "core" {
			r.warn(ruleIneffective, group.at,
				`there is no API group %q; give a group without its version, "" for the core group or "*" for all`,
				group.text)
		}
	}
	for _, resource := range resources {
		base, subresource, _ := strings.Cut(resource.text, "/")
		_, suffix, dotted := strings.Cut(base, ".")
		if base != "*" && strings.Contains(base, "*") || strings.Contains(subresource, "*") {
			r.warn(ruleIneffective, resource.at,
				"%q is no wildcard, as only * and */SUBRESOURCE are; list the resources", resource.text)
		} else if dotted && len(groups) > 0 && (groups[0].text == "" || groups[0].text == "*" ||
			groups[0].text == suffix) {
			r.warn(ruleIneffective, resource.at, "there is no resource %q; put %q under apiGroups", base, suffix)
		}
	}
	for _, name := range names {
		// The signer example.com/* is a name that admission control asks for.
		if strings.Contains(name.text, "*") && !strings.HasSuffix(name.text, "/*") {
			r.warn(ruleIneffective, name.at,
				"* is no wildcard in resourceNames, so %q matches only itself; "+
					"list the names, or leave resourceNames out", name.text)
		}
	}
}
