package escalation_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/check/escalation"
	"github.com/proviso/proviso/reasoner/internal/plaintest"
)

// find also checks that each witness is permitted.
func find(t *testing.T, files ...kubernetes.File) []escalation.Risk {
	t.Helper()
	all, _, err := kubernetes.Read(files, kubernetes.Options{})
	if err != nil {
		t.Fatal(err)
	}
	state, err := facts.NewState(all)
	if err != nil {
		t.Fatal(err)
	}
	risks, err := escalation.Find(t.Context(), state)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range risks {
		q := plaintest.Request{User: r.Subject, Action: r.Action, Object: r.Object, Namespace: r.RequestNamespace}
		if group, ok := strings.CutPrefix(r.Subject, "group:"); ok {
			q.Groups = []string{group}
		}
		if r.Action != "" && !plaintest.Permits(all, q) || r.Title == "" || r.Description == "" || r.Grade == "" {
			t.Errorf("unsound or incomplete: %+v", r)
		}
	}
	return risks
}

const head = "---\napiVersion: rbac.authorization.k8s.io/v1\n"

func role(name, rules string) string {
	return fmt.Sprintf(head+"kind: ClusterRole\nmetadata: {name: %q}\nrules: [%s]\n", name, rules)
}

func bind(user, role, namespace string) string {
	kind := "RoleBinding"
	if namespace == "" {
		kind = "Cluster" + kind
	}
	return fmt.Sprintf(
		head+"kind: %s\nmetadata: {generateName: b, namespace: %q}\n"+
			"roleRef: {kind: ClusterRole, name: %q}\nsubjects: [{kind: User, name: %q}]\n",
		kind,
		namespace,
		role,
		user,
	)
}

func TestFind(t *testing.T) {
	const controller = "system:controller:job"
	text := role("all", `{apiGroups: ["*"], resources: ["*"], verbs: ["*"]}`) +
		role(controller, `{apiGroups: [""], resources: [nodes/proxy, pods/exec], resourceNames: [a], verbs: [get]}`) +
		bind(
			"system:anonymous",
			"all",
			"",
		) + bind("ann", controller, "shop") + bind("bob", "edit", "shop") + bind("bob", "view", "") +
		bind("system:serviceaccount:kube-system:job", controller, "")
	var got []string
	for _, r := range find(t, kubernetes.File{Name: "f", Text: text}) {
		got = append(
			got,
			strings.Join(
				strings.Fields(fmt.Sprintln(r.Rule, r.Subject, r.Action, r.Object, r.Namespace, r.BuiltIn)),
				" ",
			),
		)
	}
	want := []string{
		"kubernetes-anonymous system:anonymous delete secrets false",
		"kubernetes-exec ann get pods:exec/a shop false",
		"kubernetes-exec system:serviceaccount:kube-system:job get pods:exec/a true",
		"kubernetes-node-proxy system:serviceaccount:kube-system:job get nodes:proxy/a true",
		"kubernetes-powerful-role bob get secrets shop false",
		"kubernetes-wildcard system:anonymous delete secrets false",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestExample(t *testing.T) {
	before := find(t, plaintest.Files[kubernetes.File](t, "../../../../testdata/kubernetes/old")...)
	after := find(t, plaintest.Files[kubernetes.File](t, "../../../../testdata/kubernetes/new")...)
	if len(before) != 0 || len(after) != 1 || after[0].Rule != "kubernetes-secrets" {
		t.Errorf("reading secrets is the one risk; got %v, then %v", before, after)
	}
}

func TestOnlyBootstrapBindingsAreBuiltIn(t *testing.T) {
	risks := find(t, plaintest.Files[kubernetes.File](t, plaintest.Corpus(t, "kubernetes/cluster/workspace"))...)
	if len(risks) == 0 {
		t.Error("no risks")
	}
	for _, r := range risks {
		t.Log(r.BuiltIn, r.Rule, r.Subject, r.Role, r.Action, r.Object, r.Namespace)
		if r.BuiltIn != strings.HasPrefix(r.Source.File, "bootstrap/") {
			t.Errorf("%+v", r)
		}
	}
}

func BenchmarkNamespaces(b *testing.B) {
	var text strings.Builder
	for i := range 5000 {
		name := fmt.Sprint("n", i)
		text.WriteString(
			role(
				name,
				`{apiGroups: [""], resources: [pods, secrets], verbs: [get, list, create]}`,
			) + bind(
				name,
				name,
				name,
			),
		)
	}
	all, _, err := kubernetes.Read([]kubernetes.File{{Name: "f", Text: text.String()}}, kubernetes.Options{})
	if err != nil {
		b.Fatal(err)
	}
	state, err := facts.NewState(all)
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if risks, err := escalation.Find(b.Context(), state); err != nil || len(risks) != 10000 {
			b.Fatal(len(risks), err)
		}
	}
}
