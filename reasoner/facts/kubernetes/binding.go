package kubernetes

import (
	"cmp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

const (
	anonymous            = "system:anonymous"
	serviceAccountPrefix = "system:serviceaccount:"
)

func (r *reader) binding(o object, top mapping) {
	failures := r.failures
	role := r.roleRef(o, top.get("roleRef"))
	if r.tolerant && r.failures > failures {
		return
	}
	var subjects []facts.Fact
	if o.openShift && (top.has("userNames") || top.has("groupNames")) {
		subjects = r.openShiftSubjects(top)
	} else {
		subjects = r.subjects(o, top)
	}
	b := newBinding(Object{o.kind, o.namespace, o.name, o.at}, role, o.namespace, subjects)
	content := []string{b.Role}
	for _, f := range b.Holders {
		isDefault := f.Name == "cluster-admin" && f.Namespace == ""
		if f.Kind == facts.GroupHolds && f.Subject == "system:masters" && !isDefault {
			r.warn(ruleManifest, f.Source,
				"the API server permits system:masters everything, whatever it is bound to; bind another group")
		}
		content = append(content, f.String())
	}
	if r.define(o, definition{content: content}) {
		r.cluster.Bindings = append(r.cluster.Bindings, b)
	}
}

// newBinding has subjects hold a role in a namespace, or everywhere if that is empty.
func newBinding(o Object, role word, namespace string, subjects []facts.Fact) Binding {
	b := Binding{Object: o, Role: role.text, RoleSource: role.at}
	for _, f := range subjects {
		f.Name = role.text
		f.Namespace = namespace
		b.Holders = append(b.Holders, f)
	}
	return b
}

// subjects returns, for each subject that a mapping lists, a fact that lacks only the role and the namespace.
func (r *reader) subjects(o object, m mapping) (subjects []facts.Fact) {
	for _, n := range r.list(m, "subjects") {
		f, ok := r.subject(o, n)
		if ok {
			subjects = append(subjects, f)
		}
	}
	return subjects
}

func (r *reader) roleRef(o object, n *yaml.Node) word {
	if n == nil {
		r.fail(o.at, "this %s has no roleRef; add one or, if it is a patch, render the overlay first", o.kind)
		return word{}
	}
	if o.openShift {
		return r.openShiftRoleRef(o, n)
	}
	m := r.lenient(n, "roleRef", "apiGroup", "kind", "name")
	at := r.at(n)
	ref := identity{kind: r.text(m, "kind"), name: r.text(m, "name")}
	r.checkName(ref.name, "roleRef.name", at)
	if group := r.text(m, "apiGroup"); group != "" && group != rbacGroup {
		r.fail(at, "Kubernetes refuses a roleRef with apiGroup %q; use %s", group, rbacGroup)
	}
	switch {
	case ref.kind == kindClusterRole:
	case o.kind == kindClusterRoleBinding:
		r.fail(at, "a ClusterRoleBinding cannot refer to kind %q; use ClusterRole", ref.kind)
	case ref.kind == kindRole:
		ref.namespace = o.namespace
	default:
		r.fail(at, "a RoleBinding cannot refer to kind %q; use Role or ClusterRole", ref.kind)
	}
	return word{ref.qualified(), at}
}

func (r *reader) subject(o object, n *yaml.Node) (facts.Fact, bool) {
	keys := []string{"kind", "name", "namespace", "apiGroup", "apiVersion"}
	if o.kind == kindDefinition {
		keys = append(keys, "imagePullSecrets", "automountServiceAccountToken")
	}
	m := r.lenient(n, "a subject", keys...)
	at := r.at(n)
	failures := r.failures
	f := facts.Fact{Kind: facts.Holds, Subject: r.text(m, "name"), Source: at}
	if f.Subject == "" {
		r.fail(at, "this subject has no name; add one")
	}
	kind := r.text(m, "kind")
	if o.openShift {
		kind = strings.TrimPrefix(kind, "System") // SystemUser and SystemGroup
	}
	switch kind {
	case "User":
		r.checkSubjectGroup(m, kind, rbacGroup)
	case "Group":
		r.checkSubjectGroup(m, kind, rbacGroup)
		f.Kind = facts.GroupHolds
	case kindServiceAccount:
		r.checkSubjectGroup(m, kind, "")
		r.checkAccountName(f.Subject, at)
		namespace := r.namespace(m, o.namespace)
		if namespace == "" {
			namespace = r.defaultNamespace
			r.warn(ruleManifest, at,
				"service account %s is read as in namespace %s, "+
					"but Kubernetes refuses it in a ClusterRoleBinding without one; add namespace",
				f.Subject, namespace)
		}
		if o.kind == kindDefinition && r.failures == failures {
			r.declareAccount(namespace, f.Subject, at) // rbac-manager creates it.
		}
		f.Subject = accountUser(namespace, f.Subject)
	default:
		hint := wording.Hint(kind, []string{"User", "Group", kindServiceAccount})
		r.fail(at, "unknown kind of subject %q%s", kind, cmp.Or(hint, "; use User, Group or ServiceAccount"))
	}
	if strings.Contains(f.Subject, "*") {
		r.warn(ruleIneffective, at,
			"* is no wildcard in a subject, so %q matches only itself; "+
				"bind a group such as system:serviceaccounts:NAMESPACE", f.Subject)
	}
	return f, r.failures == failures
}

// implicitMembers returns the facts on whom the API server puts in a group unasked.
func implicitMembers(group string, at facts.Source) []facts.Fact {
	members := facts.Fact{Kind: facts.Includes, Subject: group, ObjectSyntax: facts.KubernetesUser, Source: at}
	// The anonymous user is named so that listings set it apart from "any other".
	named := facts.Fact{Kind: facts.IsUser, Subject: anonymous, Source: at}
	namespace, confined := strings.CutPrefix(group, "system:serviceaccounts:")
	switch {
	case group == "system:authenticated":
		members.Object = "*"
		return []facts.Fact{members, named}
	case group == "system:unauthenticated":
		members.Object = anonymous
		return []facts.Fact{members, named}
	case group == "system:serviceaccounts":
		members.Object = serviceAccountPrefix + "*"
	case confined && namespace != "" && !strings.ContainsAny(namespace, "*:"):
		members.Object = serviceAccountPrefix + namespace + ":*"
	default:
		return nil
	}
	return []facts.Fact{members}
}
