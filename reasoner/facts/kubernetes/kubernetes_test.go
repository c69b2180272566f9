package kubernetes_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/plaintest"
)

const head = "---\napiVersion: rbac.authorization.k8s.io/v1\n"

func clusterRole(name, rest string) string {
	return head + "kind: ClusterRole\nmetadata: {name: " + name + "}\n" + rest + "\n"
}

func bindAll(role, subject string) string {
	return fmt.Sprintf(
		head+
			"kind: ClusterRoleBinding\nmetadata: {name: %s}\nroleRef: {kind: ClusterRole, name: %[1]s}\n"+
			"subjects: [%s]\n",
		role,
		subject,
	)
}

const ann = "{kind: User, name: ann}"

// annHas puts the rule on line 5.
func annHas(rule string) string { return clusterRole("r", "rules: [{"+rule+"}]") + bindAll("r", ann) }

func getOn(resource string) string {
	return `rules: [{apiGroups: [""], resources: [` + resource + `], verbs: [get]}]`
}

func selecting(label string) string {
	return "aggregationRule: {clusterRoleSelectors: [{matchLabels: {" + label + "}}]}\n"
}

func read(t *testing.T, text string) ([]facts.Fact, []facts.Notice) {
	t.Helper()
	if !kubernetes.Recognize(text) {
		t.Error("not recognized")
	}
	all, notices, err := kubernetes.Read([]kubernetes.File{{Name: "f", Text: text}}, kubernetes.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return all, notices
}

func TestMatching(t *testing.T) {
	pods := clusterRole("r", getOn("pods"))
	for name, c := range map[string]struct{ text, want string }{
		"a RoleBinding confines a ClusterRole": {
			clusterRole(
				"r",
				`rules: [{apiGroups: [""], resources: [pods], verbs: [get]}, {nonResourceURLs: [/healthz], `+
					`verbs: [get]}]`,
			) +
				head +
				"kind: RoleBinding\nmetadata: {name: b, namespace: a}\nroleRef: {kind: ClusterRole, name: r}\n" +
				"subjects: [" + ann + ", {kind: ServiceAccount, name: s}]",
			"permit ann get pods a; deny ann get pods b; deny ann get pods; deny ann get /healthz; " +
				"permit system:serviceaccount:a:s get pods a",
		},
		"a Role is not the ClusterRole of its name": {
			pods + head + "kind: Role\nmetadata: {name: r}\n" + getOn("secrets") + "\n" +
				head + "kind: RoleBinding\nmetadata: {name: b}\nroleRef: {kind: Role, name: r}\nsubjects: [" + ann +
				"]",
			"permit ann get secrets default; deny ann get pods default",
		},
		"resource names": {
			annHas(`apiGroups: [""], resources: [pods], resourceNames: [a, "*", "x.y:z/w"], verbs: [get]`),
			"permit ann get pods/a; deny ann get pods/b; deny ann get pods; permit ann get pods/*; " +
				"permit ann get pods/x.y:z/w",
		},
		"the empty name": {
			annHas(`apiGroups: [""], resources: [pods], resourceNames: [""], verbs: [list]`),
			"permit ann list pods; deny ann list pods/a",
		},
		"a resource lacks its subresources": {
			annHas(`apiGroups: [apps], resources: [deployments], verbs: [get]`),
			"permit ann get deployments.apps/web; deny ann get deployments.apps:scale; deny ann get deployments",
		},
		"*/scale": {
			annHas(`apiGroups: ["*"], resources: ["*/scale"], verbs: [get]`),
			"permit ann get deployments.apps:scale/web; permit ann get x:scale; deny ann get deployments.apps; " +
				"deny ann get pods/a:scale",
		},
		"pods/*": {
			annHas(`apiGroups: [""], resources: ["pods/*"], verbs: [get]`),
			"deny ann get pods:log; deny ann get pods; deny ann get pods/a",
		},
		"the core wildcard": {
			annHas(`apiGroups: [""], resources: ["*"], verbs: ["*"]`),
			"permit ann x pods:log/a.b; deny ann get deployments.apps",
		},
		"everything": {
			annHas(`apiGroups: ["*"], resources: ["*"], verbs: ["*"]`),
			"permit ann get pods; permit ann get a.b.c:d/e; deny ann get /healthz",
		},
		"a group misplaced": {
			annHas(`apiGroups: [""], resources: [deployments.apps], verbs: [get]`), "deny ann get deployments.apps",
		},
		"a star in a verb": {annHas(`apiGroups: [""], resources: [pods], verbs: ["g*"]`), "deny ann get pods"},
		"URL prefixes": {
			annHas(`nonResourceURLs: ["/apis/*", pods], verbs: [get]`),
			"permit ann get /apis/apps/v1; deny ann get /apis; deny ann get pods",
		},
		"every URL": {annHas(`nonResourceURLs: ["*"], verbs: [get]`), "permit ann get /x; deny ann get pods"},
		"authenticated": {
			pods + bindAll("r", "{kind: Group, name: system:authenticated}"),
			"permit x get pods; permit system:anon get pods; permit system:anonymous2 get pods; " +
				"deny system:anonymous get pods",
		},
		"unauthenticated": {
			pods + bindAll("r", "{kind: Group, name: system:unauthenticated}"),
			"deny x get pods; permit system:anonymous get pods",
		},
		"service accounts": {
			pods + bindAll("r", "{kind: Group, name: system:serviceaccounts}"),
			"permit system:serviceaccount:a:b get pods; deny system:serviceaccount:a get pods",
		},
		"one namespace's": {
			pods + bindAll("r", "{kind: Group, name: 'system:serviceaccounts:a'}"),
			"permit system:serviceaccount:a:b get pods; deny system:serviceaccount:ab:b get pods",
		},
		"a group is no user": {pods + bindAll("r", "{kind: Group, name: ann}"), "deny ann get pods"},
		"aggregation": {
			clusterRole("top", selecting("to: top")+getOn("own")) +
				clusterRole("mid, labels: {to: top}", selecting("to: mid")+getOn("own")) +
				clusterRole("leaf, labels: {to: mid}", getOn("pods")) + clusterRole("other", getOn("secrets")) +
				bindAll("top", ann),
			"permit ann get pods; deny ann get own; deny ann get secrets",
		},
		"expressions": {
			clusterRole(
				"top",
				"aggregationRule: {clusterRoleSelectors: [{matchExpressions: [{key: a, operator: Exists}, {key: b, "+
					"operator: NotIn, values: [x]}]}]}",
			) +
				clusterRole("p, labels: {a: ''}", getOn("pods")) +
				clusterRole("q, labels: {a: y, b: x}", getOn("secrets")) + clusterRole("s", getOn("nodes")) +
				bindAll("top", ann),
			"permit ann get pods; deny ann get secrets; deny ann get nodes",
		},
		"what a workspace adds to a built-in role": {
			clusterRole("r, labels: {rbac.authorization.k8s.io/aggregate-to-view: 'true'}", getOn("widgets")) +
				bindAll("admin", ann),
			"permit ann get widgets",
		},
		"merge keys": {
			clusterRole(
				"r", `rules: [&a {apiGroups: [""], resources: [pods], verbs: [get]}, {<<: *a, resources: [nodes]}]`,
			) + bindAll("r", ann),
			"permit ann get nodes",
		},
		"typed lists, v1beta1 and JSON streams": {
			`{"apiVersion": "rbac.authorization.k8s.io/v1beta1", "kind": "ClusterRoleList",
			"items": [{"metadata": {"name": "r", "annotations": {"a": "\ud83d\ude00"}},
			"rules": [{"nonResourceURLs": ["\/x"], "verbs": ["get"]}]}]}
			{"apiVersion": "v1", "kind": "List", "items": [{"apiVersion": "rbac.authorization.k8s.io/v1",
			"kind": "ClusterRoleBinding", "metadata": {"name": "b"},
			"roleRef": {"kind": "ClusterRole", "name": "r"}, "subjects": [{"kind": "User", "name": "ann"}]}]}`,
			"permit ann get /x",
		},
		"other kinds and repeats": {
			pods + pods + bindAll("r", ann) +
				"---\napiVersion: iam.example.org/v1\nkind: Role\nspec: {}\n---\napiVersion: v1\nkind: ConfigMap\n" +
				"data:\n  a: |\n    {{ .x }}\n",
			"permit ann get pods",
		},
	} {
		t.Run(name, func(t *testing.T) {
			all, _ := read(t, c.text)
			plaintest.Check(t, all, strings.Split(c.want, ";")...)
		})
	}
}

func spelled(all []facts.Fact, kinds ...facts.Kind) []string {
	var lines []string
	for _, f := range all {
		if slices.Contains(kinds, f.Kind) {
			lines = append(lines, fmt.Sprint(f, " ", f.Source))
		}
	}
	return lines
}

func TestLinesAndExternalRoles(t *testing.T) {
	all, _ := read(
		t,
		clusterRole(
			"r",
			"rules:\n- apiGroups: [apps]\n  resources:\n  - a\n  - b/c\n  verbs: [get]",
		)+bindAll(
			"other",
			ann,
		),
	)
	want := []string{
		"possesses(r, get, a.apps) by kubernetes f:8",
		"possesses(r, get, b.apps:c) by kubernetes f:9",
		"holds(ann, other) f:16",
		"is_external(other) f:15",
	}
	if diff := cmp.Diff(want, spelled(all, facts.Possesses, facts.Holds, facts.IsExternal)); diff != "" {
		t.Error(diff)
	}
	all, _ = read(t, clusterRole("r", selecting("")))
	if got := spelled(all, facts.Inherits); !slices.Contains(got, "inherits(r, cluster-admin) f:5") {
		t.Errorf("an empty selector takes in cluster-admin; got %v", got)
	}
}

func TestAggregationCycle(t *testing.T) {
	all, _ := read(
		t,
		clusterRole("a, labels: {x: y}", selecting("x: y"))+clusterRole("b, labels: {x: y, z: w}", selecting("z: w"))+
			clusterRole("c, labels: {z: w}", selecting("x: y"))+clusterRole("leaf, labels: {z: w}", getOn("pods")),
	)
	want := []string{"inherits(a, leaf) f:11", "inherits(b, leaf) f:11", "inherits(c, leaf) f:11"}
	if diff := cmp.Diff(want, spelled(all, facts.Inherits)); diff != "" {
		t.Error(diff)
	}
}

func TestCorpus(t *testing.T) {
	folder := plaintest.Corpus(t, "kubernetes/cluster")
	files := plaintest.Files[kubernetes.File](t, filepath.Join(folder, "workspace"))
	for _, file := range files {
		if !kubernetes.Recognize(file.Text) {
			t.Errorf("%s is not recognized", file.Name)
		}
	}
	all, notices, err := kubernetes.Read(files, kubernetes.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Log(notices)
	plaintest.Replay(t, folder, all)
}
