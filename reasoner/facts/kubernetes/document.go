package kubernetes

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// document reads one object or list. The items of a RoleList may leave their type to the list.
func (r *reader) document(n *yaml.Node, implied objectType) {
	n = visit(n)
	if n == nil {
		return
	}
	top := mappingOf(n)
	r.unique(top, func(key string) bool { return key == "apiVersion" || key == "kind" || key == "items" })
	t := objectType{cmp.Or(top.peek("apiVersion"), implied.apiVersion), cmp.Or(top.peek("kind"), implied.kind)}
	r.object = strings.TrimSpace(t.kind + " " + top.below("metadata").peek("name"))
	items := top.get("items")
	switch {
	case n.Kind == yaml.SequenceNode:
		for _, item := range n.Content {
			r.document(item, objectType{})
		}
	case items != nil && items.Kind == yaml.SequenceNode && !slices.Contains(rbacKinds, t.kind):
		// kubectl takes whatever has items for a list, whichever kind it claims to be.
		for _, item := range items.Content {
			r.document(item, objectType{t.apiVersion, strings.TrimSuffix(t.kind, "List")})
		}
	case t.kind == "List" || slices.ContainsFunc(rbacKinds, func(kind string) bool { return t.kind == kind+"List" }):
		r.list(r.lenient(n, t.kind, "apiVersion", "kind", "metadata", "items"), "items")
	case isKustomization(top):
		r.warn(ruleNotRendered, r.at(n),
			"this kustomization is not applied, so manifests are read without its namespace, prefixes and patches; "+
				"to apply it: kubectl kustomize DIR | proviso -w - check")
	case t == objectType{"v1", kindServiceAccount}:
		r.serviceAccount(top, r.at(n))
	case t == objectType{"v1", "Secret"}:
		r.secret(r.namespaced(t.kind, top, r.at(n)), top)
	case workloadKinds[t.groupKind()].resource != "":
		o := r.namespaced(t.kind, top, r.at(n))
		r.cluster.Workloads = appendWorkload(r.cluster.Workloads, o, workloadKinds[t.groupKind()], top)
	case t == objectType{"v1", "Namespace"}:
		r.namespaceObject(top.below("metadata"))
	case t.groupKind() == groupKind{"apiextensions.k8s.io", "CustomResourceDefinition"}:
		r.customResource(top.below("spec"))
	case t.groupKind() == groupKind{"user.openshift.io", "Group"}:
		r.tolerantly(func() { r.openShiftGroup(top, r.at(n)) })
	case t.groupKind().group == openShiftAPI && slices.Contains(rbacKinds, t.kind):
		r.tolerantly(func() { r.rbac(n, t) })
	case t.groupKind() == groupKind{"operators.coreos.com", kindOperator}:
		r.tolerantly(func() { r.operator(top, r.at(n)) })
	case t.groupKind() == groupKind{"rbacmanager.reactiveops.io", kindDefinition}:
		r.tolerantly(func() { r.rbacDefinition(top) })
	case r.isRBAC(t, top, r.at(n)):
		r.rbac(n, t)
	default:
		r.notePassedOver(n, t)
		r.passOver(t, top)
	}
}

// passOver speaks up where a document of another kind seems to be about access.
func (r *reader) passOver(t objectType, top mapping) {
	for _, e := range top.entries {
		switch key := e.key.Value; {
		case e.value == nil || !slices.Contains(factSections, key):
		case t.kind == "Template" && key == "objects":
			r.warn(ruleNotRendered, r.at(e.key),
				"the objects of this template were passed over; "+
					"render them and read that: oc process -f FILE | proviso -w - check")
		case t.kind == "" || key == "expect" || e.value.Kind == yaml.MappingNode &&
			!strings.Contains(t.apiVersion, "."):
			r.fail(r.at(e.key),
				"%q looks like facts, in a file of Kubernetes manifests; "+
					"give facts a file of their own, without apiVersion and kind", key)
		}
	}
}

// isRBAC tells Kubernetes' roles from their namesakes in other API groups, and
// refuses what is neither.
func (r *reader) isRBAC(t objectType, top mapping, at facts.Source) bool {
	group, version, _ := strings.Cut(t.apiVersion, "/")
	known := slices.Contains(rbacKinds, t.kind)
	_, nearGroup := wording.Closest(group, []string{rbacGroup})
	switch {
	case known && group == rbacGroup && (version == "v1" || version == "v1beta1"):
		return true
	case strings.Contains(t.kind, "{{") || known && strings.Contains(t.apiVersion, "{{"):
		r.fail(at, "this is an unrendered Helm template that may hold roles or bindings; %s", renderChart)
	case known && (group == rbacGroup || nearGroup || version == ""):
		r.fail(at, "cannot read a %s with apiVersion %q; use %s/v1", t.kind, t.apiVersion, rbacGroup)
	case group == rbacGroup || t.kind == "" && (top.has("roleRef") || top.has("rules") && top.has("metadata")):
		r.fail(at, "unknown kind %q%s", t.kind, cmp.Or(wording.Hint(t.kind, rbacKinds),
			"; the kinds are "+strings.Join(rbacKinds, ", ")))
	}
	return false
}
