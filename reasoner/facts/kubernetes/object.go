package kubernetes

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

const (
	rbacGroup = "rbac.authorization.k8s.io"

	kindRole               = "Role"
	kindClusterRole        = "ClusterRole"
	kindRoleBinding        = "RoleBinding"
	kindClusterRoleBinding = "ClusterRoleBinding"
	kindServiceAccount     = "ServiceAccount"
)

var (
	rbacKinds     = []string{kindRole, kindClusterRole, kindRoleBinding, kindClusterRoleBinding}
	namespaceName = regexp.MustCompile(`^[a-z0-9-]*$`)
	metadataKeys  = []string{
		"name", "namespace", "labels", "annotations", "generateName", "uid", "resourceVersion", "generation",
		"selfLink", "clusterName",
		"creationTimestamp", "deletionTimestamp", "deletionGracePeriodSeconds", "ownerReferences", "finalizers",
		"managedFields",
	}
)

type objectType struct{ apiVersion, kind string }

// identity is what makes two manifests the same object in a cluster.
type identity struct{ kind, namespace, name string }

// qualified returns NAME or NAMESPACE/NAME.
func (id identity) qualified() string {
	if id.namespace == "" {
		return id.name
	}
	return id.namespace + "/" + id.name
}

// object is what roles and bindings have in common.
type object struct {
	identity
	at       facts.Source
	metadata mapping
}

// document reads one object or list. The items of a RoleList may leave their type to the list.
func (r *reader) document(n *yaml.Node, implied objectType) {
	n = visit(n)
	if n == nil {
		return
	}
	top := mappingOf(n)
	r.unique(top, func(key string) bool { return key == "apiVersion" || key == "kind" || key == "items" })
	t := objectType{cmp.Or(top.peek("apiVersion"), implied.apiVersion), cmp.Or(top.peek("kind"), implied.kind)}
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
		r.workload(r.namespaced(t.kind, top, r.at(n)), workloadKinds[t.groupKind()], top)
	case r.isRBAC(t, top, r.at(n)):
		r.rbac(n, t.kind)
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
	case known && group == "authorization.openshift.io":
		r.warn(ruleManifest, at,
			"this OpenShift %s was passed over; export it as %s/v1 to have it read", t.kind, rbacGroup)
	}
	return false
}

func (r *reader) rbac(n *yaml.Node, kind string) {
	keys := []string{"apiVersion", "kind", "metadata", "rules"}
	isBinding := strings.HasSuffix(kind, "Binding")
	if isBinding {
		keys = append(keys[:3], "roleRef", "subjects")
	} else if kind == kindClusterRole {
		keys = append(keys, "aggregationRule")
	}
	top := r.lenient(n, "a "+kind, keys...)
	if top.has("items") {
		r.fail(r.at(n), "a %s with items is applied as a list; use kind: List", kind)
	}
	o := object{at: r.at(n), metadata: r.lenient(top.get("metadata"), "metadata", metadataKeys...)}
	o.kind = kind
	o.name = r.text(o.metadata, "name")
	if !strings.HasPrefix(kind, "Cluster") {
		o.namespace = r.namespace(o.metadata, r.defaultNamespace)
	}
	if !isBinding || !o.metadata.has("generateName") {
		r.checkName(o.name, "metadata.name", o.at)
	}
	if isBinding {
		r.binding(o, top)
	} else {
		r.role(o, top)
	}
}

// checkName keeps a ClusterRole from passing for the Role NAMESPACE/NAME.
func (r *reader) checkName(name, what string, at facts.Source) {
	if name == "" {
		r.fail(at, "%s is missing; add it", what)
	} else if strings.Contains(name, "/") {
		r.fail(at, "%s %q holds a /, which Kubernetes refuses; rename it", what, name)
	}
}

func (r *reader) namespace(m mapping, fallback string) string {
	namespace := r.text(m, "namespace")
	if strings.ContainsAny(namespace, "*/:") {
		r.fail(r.at(m.get("namespace")),
			"%q cannot be the name of a namespace; name one, or use a ClusterRoleBinding for all", namespace)
	} else if !namespaceName.MatchString(namespace) {
		r.warn(ruleManifest, r.at(m.get("namespace")),
			"Kubernetes has no namespace such as %q; use lower-case letters, digits and -", namespace)
	}
	return cmp.Or(namespace, fallback)
}
