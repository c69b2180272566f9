package paths_test

import (
	"fmt"
	"slices"
	"strings"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
)

const rbac = "rbac.authorization.k8s.io"

var (
	namespaces = []string{"east", "west"}
	accounts   = []string{
		"system:serviceaccount:east:a", "system:serviceaccount:east:b", "system:serviceaccount:east:default",
		"system:serviceaccount:west:a", "system:serviceaccount:west:default",
	}
	people    = []string{"ann", "bob", "group:ops"}
	roleNames = []string{"r0", "r1", "r2", "r3", "r4"}
)

// rule is one entry of a ClusterRole. Its resource may have a subresource after a slash.
type rule struct{ verb, group, resource, name string }

// ruleSets are what roles are drawn from. Some hold all that a step takes, and some only a part.
var ruleSets = [][]rule{
	{{"get", "", "configmaps", ""}},
	{{"get", "", "configmaps", "a"}},
	{{"*", "", "configmaps", ""}},
	{{"delete", "*", "*", ""}},
	{{"get", "", "*", ""}},
	{{"*", "*", "*", ""}},
	{{"create", "", "pods", ""}},
	{{"create", "", "pods", "a"}},
	{{"patch", "", "pods", ""}},
	{{"patch", "apps", "deployments", "a"}},
	{{"create", "", "pods/exec", ""}},
	{{"get", "", "pods/attach", "a"}},
	{{"create", "", "serviceaccounts/token", ""}},
	{{"create", "", "serviceaccounts/token", "a"}},
	{{"get", "", "secrets", "a"}},
	{{"list", "", "secrets", ""}},
	{{"create", "", "secrets", ""}},
	{{"impersonate", "", "serviceaccounts", "b"}},
	{{"impersonate", "", "users", "bob"}},
	{{"impersonate", "", "groups", ""}},
	{{"impersonate", "", "groups", "ops"}, {"impersonate", "", "users", "ann"}},
	{{"bind", rbac, "clusterroles", ""}},
	{{"create", rbac, "rolebindings", ""}},
	{{"bind", rbac, "clusterroles", "r1"}, {"create", rbac, "rolebindings", ""}},
	{{"bind", rbac, "clusterroles", "r2"}, {"create", rbac, "clusterrolebindings", ""}},
	{{"escalate", rbac, "clusterroles", "r0"}, {"patch", rbac, "clusterroles", ""}},
	{{"escalate", rbac, "roles", ""}, {"create", rbac, "roles", ""}, {"patch", rbac, "roles", ""}},
}

type binding struct{ subject, role, namespace string }

// world is a small cluster. Each of its pods and token secrets is named a, and is for the account that it is keyed by.
type world struct {
	roles    map[string][]rule
	bindings []binding
	pods     []string
	secrets  []string
}

func drawRole(t *rapid.T) []rule {
	return slices.Concat(rapid.SliceOfN(rapid.SampledFrom(ruleSets), 1, 3).Draw(t, "rules")...)
}

func drawBinding(t *rapid.T) binding {
	return binding{
		subject:   rapid.SampledFrom(slices.Concat(people, accounts)).Draw(t, "subject"),
		role:      rapid.SampledFrom(roleNames).Draw(t, "role"),
		namespace: rapid.SampledFrom([]string{"east", "west", ""}).Draw(t, "namespace"),
	}
}

func drawWorld(t *rapid.T) world {
	w := world{roles: map[string][]rule{}}
	for _, role := range roleNames {
		w.roles[role] = drawRole(t)
	}
	w.bindings = rapid.SliceOfN(rapid.Custom(drawBinding), 5, 12).Draw(t, "bindings")
	oneInEach := rapid.SliceOfNDistinct(rapid.SampledFrom(accounts), 0, 2, namespaceOf)
	w.pods = oneInEach.Draw(t, "pods")
	w.secrets = oneInEach.Draw(t, "secrets")
	return w
}

func namespaceOf(account string) string { return strings.Split(account, ":")[2] }
func nameOf(account string) string      { return strings.Split(account, ":")[3] }

func (w world) manifests() string {
	var out strings.Builder
	object := func(version, kind, metadata, rest string) {
		fmt.Fprintf(&out, "---\napiVersion: %s\nkind: %s\nmetadata: {%s}\n%s\n", version, kind, metadata, rest)
	}
	for _, role := range roleNames {
		rules := "rules:"
		for _, r := range w.roles[role] {
			rules += fmt.Sprintf("\n- {verbs: [%q], apiGroups: [%q], resources: [%q], resourceNames: [%s]}",
				r.verb, r.group, r.resource, r.name)
		}
		object(rbac+"/v1", "ClusterRole", "name: "+role, rules)
	}
	for i, b := range w.bindings {
		subject := "kind: User, name: " + b.subject
		if slices.Contains(accounts, b.subject) {
			subject = "kind: ServiceAccount, name: " + nameOf(b.subject) + ", namespace: " + namespaceOf(b.subject)
		} else if b.subject == "group:ops" {
			subject = "kind: Group, name: ops"
		}
		rest := fmt.Sprintf("roleRef: {kind: ClusterRole, name: %s}\nsubjects: [{%s}]", b.role, subject)
		if b.namespace == "" {
			object(rbac+"/v1", "ClusterRoleBinding", fmt.Sprintf("name: b%d", i), rest)
		} else {
			object(rbac+"/v1", "RoleBinding", fmt.Sprintf("name: b%d, namespace: %s", i, b.namespace), rest)
		}
	}
	for _, account := range accounts {
		object("v1", "ServiceAccount", "name: "+nameOf(account)+", namespace: "+namespaceOf(account), "")
	}
	for _, account := range w.pods {
		object("v1", "Pod", "name: a, namespace: "+namespaceOf(account),
			"spec: {serviceAccountName: "+nameOf(account)+"}")
	}
	for _, account := range w.secrets {
		annotations := "annotations: {kubernetes.io/service-account.name: " + nameOf(account) + "}"
		object("v1", "Secret", "name: a, namespace: "+namespaceOf(account)+", "+annotations,
			"type: kubernetes.io/service-account-token")
	}
	return out.String()
}

func (w world) load(t rapid.TB) *reasoner.Reasoner {
	t.Helper()
	r, err := reasoner.Load(fstest.MapFS{
		"cluster.yaml": {Data: []byte(w.manifests())},
		"facts.yaml":   {Data: []byte("users: {ann: {}, bob: {}}\ngroups: {ops: {}}\n")},
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}
