package kubectl_test

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/kubectl"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

func TestResolve(t *testing.T) {
	var all []facts.Fact
	for object := range strings.FieldsSeq("widgets.a.io widgets.b.io services.a.io services.b.io policies.a.io") {
		all = append(
			all,
			facts.Fact{
				Kind:         facts.Possesses,
				Subject:      "r",
				Name:         "get",
				Object:       object,
				ObjectSyntax: facts.KubernetesResource,
			},
		)
	}
	state, err := facts.NewState(all)
	if err != nil {
		t.Fatal(err)
	}
	cluster := kubernetes.Cluster{
		CustomResources: []kubernetes.CustomResource{{Name: "vases", Group: "c.io", OtherNames: []string{"vs"}}},
	}
	for _, c := range []struct{ object, subresource, want, note string }{
		{"deploy/web", "scale", "deployments.apps:scale/web", "deploy is read as deployments.apps"},
		{"Deployment.v1.apps", "", "deployments.apps", "read as"},
		{"vs", "", "vases.c.io", "read as"},
		{"flowschemas", "", "flowschemas.flowcontrol.apiserver.k8s.io", "read as"},
		{"users", "", "users", ""},
		{"po", "", "pods", "read as"},
		{"services", "", "services", ""},
		{"services.a.io", "", "services.a.io", ""},
		{"events", "", "events", ""},
		{"policy", "", "policies.a.io", "read as"},
		{"widgets", "", "widgets", "widgets.a.io or widgets.b.io"},
		{"pods/log", "", "pods/log", "pods:log"},
		{"*.*", "", "*.*", ""},
		{"/healthz", "", "/healthz", ""},
	} {
		got, note := kubectl.NewVocabulary(state, &cluster).Resolve(c.object, c.subresource)
		if got != c.want || !strings.Contains(note, c.note) || (note == "") != (c.note == "") {
			t.Errorf("Resolve(%q, %q) = %q, %q", c.object, c.subresource, got, note)
		}
	}
	native, _ := facts.NewState([]facts.Fact{{Kind: facts.Possesses, Subject: "r", Name: "get", Object: "x"}})
	got, note := kubectl.NewVocabulary(native, &kubernetes.Cluster{}).Resolve("deploy", "")
	if got != "deploy" || note != "" {
		t.Errorf("without Kubernetes facts: %q, %q", got, note)
	}
}
