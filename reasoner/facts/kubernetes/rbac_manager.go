package kubernetes

import (
	"maps"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/facts"
)

const kindDefinition = "RBACDefinition"

// selectingBinding binds a role in each namespace whose labels a selector matches.
type selectingBinding struct {
	Object
	role     word
	isRole   bool // the role is a Role of each namespace, and not a ClusterRole
	subjects []facts.Fact
	selector selector
}

// rbacDefinition reads the bindings that rbac-manager makes.
func (r *reader) rbacDefinition(top mapping) {
	for _, n := range r.list(top, "rbacBindings") {
		m := r.lenient(n, "an entry of rbacBindings", "name", "subjects", "clusterRoleBindings", "roleBindings")
		b := selectingBinding{
			Object:   Object{Kind: kindDefinition, Name: top.below("metadata").peek("name"), Source: r.at(n)},
			subjects: r.subjects(object{identity: identity{kind: kindDefinition}}, m),
		}
		for _, entry := range r.list(m, "clusterRoleBindings") {
			fields := r.lenient(entry, "an entry of clusterRoleBindings", "clusterRole")
			b.role = word{r.text(fields, "clusterRole"), r.at(entry)}
			if b.role.text == "" {
				r.fail(b.role.at, "clusterRole is missing; add it")
				continue
			}
			r.bindIn(b, "")
		}
		for _, entry := range r.list(m, "roleBindings") {
			r.definedRoleBinding(b, entry)
		}
	}
}

func (r *reader) definedRoleBinding(b selectingBinding, n *yaml.Node) {
	m := r.lenient(n, "an entry of roleBindings", "clusterRole", "role", "namespace", "namespaceSelector")
	b.role = word{r.text(m, "clusterRole"), r.at(n)}
	if b.role.text == "" {
		b.role.text = r.text(m, "role")
		b.isRole = true
	}
	if m.has("namespaceSelector") {
		b.selector = r.selector(m.get("namespaceSelector"))
	}
	namespace := r.namespace(m, "")
	switch {
	case b.role.text == "":
		r.fail(b.role.at, "this binding names no role; add clusterRole or role")
	case len(b.selector.requirements) > 0:
		r.selecting = append(r.selecting, b)
	case namespace != "":
		r.bindIn(b, namespace)
	default:
		r.fail(b.role.at, "this binding names no namespace; add namespace or namespaceSelector")
	}
}

func (r *reader) bindIn(b selectingBinding, namespace string) {
	if b.isRole {
		b.role.text = identity{namespace: namespace, name: b.role.text}.qualified()
	}
	r.cluster.Bindings = append(r.cluster.Bindings, newBinding(b.Object, b.role, namespace, b.subjects))
}

func (r *reader) namespaceObject(metadata mapping) {
	name := metadata.peek("name")
	if name == "" {
		return
	}
	if r.namespaces[name] == nil {
		r.namespaces[name] = map[string]string{"kubernetes.io/metadata.name": name}
	}
	for _, e := range slices.Backward(metadata.below("labels").entries) {
		if e.value != nil {
			r.namespaces[name][e.key.Value] = e.value.Value
		}
	}
}

// bindInSelectedNamespaces binds in the workspace's namespaces that match. The cluster may have more that do.
func (l *linker) bindInSelectedNamespaces() {
	for _, b := range l.selecting {
		for _, name := range slices.Sorted(maps.Keys(l.namespaces)) {
			if b.selector.matches(l.namespaces[name]) {
				l.bindIn(b, name)
			}
		}
		b.role.text = l.standIn(b.role.text, "namespaces:"+b.selector.String())
		b.isRole = false
		l.bindIn(b, "")
	}
}
