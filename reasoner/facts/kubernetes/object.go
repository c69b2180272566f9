package kubernetes

import (
	"cmp"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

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
	namespaceName = regexp.MustCompile(`^(?:[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?)?$`)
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
	at        facts.Source
	metadata  mapping
	openShift bool // it is in OpenShift's own API group
}

func (r *reader) rbac(n *yaml.Node, t objectType) {
	kind := t.kind
	openShift := t.groupKind().group == openShiftAPI
	keys := []string{"apiVersion", "kind", "metadata", "rules"}
	isBinding := strings.HasSuffix(kind, "Binding")
	if isBinding {
		keys = append(keys[:3], "roleRef", "subjects")
	} else if kind == kindClusterRole {
		keys = append(keys, "aggregationRule")
	}
	if isBinding && openShift {
		keys = append(keys, "userNames", "groupNames")
	}
	top := r.lenient(n, "a "+kind, keys...)
	if top.has("items") {
		r.fail(r.at(n), "a %s with items is applied as a list; use kind: List", kind)
	}
	o := object{at: r.at(n), metadata: r.lenient(top.get("metadata"), "metadata", metadataKeys...)}
	o.kind = kind
	o.openShift = openShift
	o.name = r.text(o.metadata, "name")
	if !strings.HasPrefix(kind, "Cluster") {
		o.namespace = r.namespace(o.metadata, r.defaultNamespace)
	}
	failures := r.failures
	if !isBinding || !o.metadata.has("generateName") {
		r.checkName(o.name, "metadata.name", o.at)
	}
	r.checkVersion(t, top)
	r.checkMetadata(o.metadata)
	switch {
	case r.tolerant && r.failures > failures:
	case isBinding:
		r.binding(o, top)
	default:
		r.role(o, top)
	}
}

// checkName keeps a ClusterRole from passing for the Role NAMESPACE/NAME.
func (r *reader) checkName(name, what string, at facts.Source) {
	switch {
	case name == "":
		r.fail(at, "%s is missing; add it", what)
	case strings.Contains(name, "/"):
		r.fail(at, "%s %q holds a /, which Kubernetes refuses; rename it", what, name)
	case strings.Contains(name, "%") || name == "." || name == "..":
		r.refuse(at, "the %s %q, as it cannot be part of a URL; rename it", what, name)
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
