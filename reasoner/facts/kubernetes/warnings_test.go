package kubernetes_test

import (
	"strings"
	"testing"
)

const vases = `---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
spec: {group: pots.example.org, scope: Cluster, names: {plural: vases, kind: Vase}}
`

func rule(groups, resources, verbs string) string {
	return "apiGroups: [" + groups + "], resources: [" + resources + "], verbs: [" + verbs + "]"
}

func inRole(rule string) string {
	return head + "kind: Role\nmetadata: {name: r}\nrules: [{" + rule + "}]\n" + vases
}

// expectWarning wants one warning with some words, or none if there are no words.
func expectWarning(t *testing.T, text, want string) {
	t.Helper()
	_, notices := read(t, text)
	warned := len(notices) == 1 && strings.Contains(notices[0].Message, want)
	if want == "" && len(notices) == 0 || want != "" && warned {
		return
	}
	t.Errorf("%s\ngot %v, want %q", text, notices, want)
}

func TestRulesThatNeverMatch(t *testing.T) {
	for text, want := range map[string]string{
		rule(`""`, "deployments", "get"):                      "it is in the group apps",
		rule(`""`, "vases", "get"):                            "it is in the group pots.example.org",
		rule(`""`, "po", "get"):                               `did you mean "pods"`,
		rule(`""`, "pods/logs", "get"):                        `did you mean "log"`,
		rule(`""`, "pods", "read"):                            "use get, list and watch",
		rule("a.io", "things", "GET"):                         `did you mean "get"`,
		rule("a.io", "Things", "get"):                         "lower case",
		rule("extensions", "ingresses", "get"):                "no longer serves",
		rule("pots.example.org", "vase", "get"):               `did you mean "vases"`,
		rule("networking", "ingresses", "get"):                `did you mean "networking.k8s.io"`,
		rule("storage.k8s.io", "persistentvolumes", "get"):    "it is in the core group",
		`nonResourceURLs: [/metrics], verbs: [list]`:          "no request for a URL",
		rule(`""`, "pods", "deletecollection") + namedA:       "names no object",
		rule(`"", apps`, "pods, deployments", "get"):          "",
		rule("extensions, apps", "daemonsets", "get"):         "",
		rule(`"", a.io`, "things", "get"):                     "",
		rule("a.io", "things", "sync"):                        "",
		rule("pots.example.org", "jugs, vases/status", "get"): "",
		rule("resource.k8s.io", "newthings", "get"):           "",
		rule("apps", "deployments/finalizers", "update"):      "",
		rule(`""`, "nodes/metrics, users", "impersonate"):     "",
		// Server-side apply asks to create an object by its name.
		rule(`""`, "configmaps", "create") + namedA: "",
	} {
		expectWarning(t, annHas(text)+vases, want)
	}
}

const namedA = ", resourceNames: [a]"

func TestResourcesWithoutANamespace(t *testing.T) {
	const boundInOne = head + "kind: RoleBinding\nmetadata: {name: b}\nroleRef: {kind: ClusterRole, name: r}\n" +
		"subjects: [" + ann + "]\n"
	for text, want := range map[string]string{
		inRole(rule(`""`, "nodes", "get")):                                "a Role cannot grant",
		inRole(rule(`""`, "namespaces", "list")):                          "a Role cannot grant",
		inRole(rule("pots.example.org", "vases", "get")):                  "a Role cannot grant",
		clusterRole("r", getOn("nodes")) + boundInOne:                     "a RoleBinding cannot grant",
		clusterRole("r", getOn("nodes")) + boundInOne + bindAll("r", ann): "",
		inRole(rule(`""`, "namespaces", "get")):                           "",
		inRole(rule("rbac.authorization.k8s.io", "clusterroles", "bind")): "",
		inRole(rule("pots.example.org", "vases", "use")):                  "",
	} {
		expectWarning(t, text, want)
	}
}

func TestWhatTheAPIServerRefuses(t *testing.T) {
	const inJSON = `{"apiVersion": "rbac.authorization.k8s.io/v1", "kind": "Role",
		"metadata": {"name": "no", "labels": {"a": true}}}`
	for text, want := range map[string]string{
		bindAll("view", "{kind: ServiceAccount, name: a, namespace: b, apiGroup: x}"): `with apiGroup "x"`,
		bindAll("view", "{kind: User, name: a, apiGroup: user.openshift.io}"):         "with apiGroup",
		bindAll("view", "{kind: ServiceAccount, name: A_b, namespace: b}"):            "name of a service account",
		bindAll("view", "{kind: ServiceAccount, name: a, namespace: b-}"):             "no namespace such as",
		bindAll("view", "{kind: User, name: 1234}"):                                   "the number 1234",
		clusterRole("a%b", ""):                                    "cannot be part of a URL",
		clusterRole("r, labels: {a: true}", ""):                   "the boolean true",
		clusterRole("r, labels: {a: yes}", ""):                    "the boolean yes",
		clusterRole("r, annotations: {a: 1}", ""):                 "the number 1",
		clusterRole("r, labels: {a: 'b c'}", ""):                  "value of a label",
		clusterRole("r, labels: {a/b/c: d}", ""):                  "the label",
		strings.Replace(clusterRole("r", ""), "v1", "v1beta1", 1): "since 1.22",
		inJSON: "the boolean",

		clusterRole("'system:a', labels: {a: 'true', b.io/c: '', d: '${X}'}", ""): "",
	} {
		expectWarning(t, text, want)
	}
}
