package kubernetes

import (
	"cmp"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/facts"
)

// openShiftAPI has OpenShift's older forms of roles and bindings, which it keeps as those of Kubernetes.
const openShiftAPI = "authorization.openshift.io"

// openShiftGroup reads a Group, which lists its members.
func (r *reader) openShiftGroup(top mapping, at facts.Source) {
	o := object{identity: identity{kind: "Group", name: r.text(top.below("metadata"), "name")}, at: at}
	if o.name == "" {
		r.fail(at, "metadata.name is missing; add it")
		return
	}
	all := []facts.Fact{{Kind: facts.IsGroup, Subject: o.name, Source: at}}
	var members []string
	for _, user := range r.words(top, "users") {
		if user.text != "" {
			members = append(members, user.text)
			all = append(all, facts.Fact{Kind: facts.Member, Subject: user.text, Name: o.name, Source: user.at})
		}
	}
	// A base often declares a group empty, for overlays to fill.
	if len(members) == 0 || r.define(o, definition{content: members}) {
		r.facts = append(r.facts, all...)
	}
}

// openShiftRoleRef reads a reference that names a Role by giving a namespace, and else a ClusterRole.
func (r *reader) openShiftRoleRef(o object, n *yaml.Node) word {
	m := r.fields(n, "roleRef")
	ref := identity{name: r.text(m, "name"), namespace: r.text(m, "namespace")}
	r.checkName(ref.name, "roleRef.name", r.at(n))
	if r.text(m, "kind") == kindRole {
		ref.namespace = cmp.Or(ref.namespace, o.namespace)
	}
	if ref.namespace != "" && ref.namespace != o.namespace {
		r.fail(r.at(n), "OpenShift refuses a binding to a Role of another namespace; use a ClusterRole")
	}
	return word{ref.qualified(), r.at(n)}
}

// openShiftSubjects reads userNames and groupNames, which OpenShift prefers to subjects.
func (r *reader) openShiftSubjects(top mapping) (subjects []facts.Fact) {
	for _, user := range r.words(top, "userNames") {
		subjects = append(subjects, facts.Fact{Kind: facts.Holds, Subject: user.text, Source: user.at})
	}
	for _, group := range r.words(top, "groupNames") {
		subjects = append(subjects, facts.Fact{Kind: facts.GroupHolds, Subject: group.text, Source: group.at})
	}
	return slices.DeleteFunc(subjects, func(f facts.Fact) bool { return f.Subject == "" })
}

// openShiftDefaultGroups returns the API groups of a rule that names none: all of them for * on *, else the core.
func openShiftDefaultGroups(verbs, resources []word, at facts.Source) []word {
	isWildcard := func(list []word) bool { return len(list) == 1 && list[0].text == "*" }
	if isWildcard(verbs) && isWildcard(resources) {
		return []word{{"*", at}}
	}
	return []word{{"", at}}
}
