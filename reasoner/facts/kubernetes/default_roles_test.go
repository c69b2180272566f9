package kubernetes_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/plaintest"
)

func publishedRoles(t *testing.T) []facts.Fact {
	t.Helper()
	files := plaintest.Files[kubernetes.File](t, plaintest.Corpus(t, "kubernetes/cluster/workspace/bootstrap"))
	all, _, err := kubernetes.Read(files, kubernetes.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func aboutRoles(all []facts.Fact) (lines []string) {
	for _, f := range all {
		if f.Kind.About() == facts.Roles {
			lines = append(lines, f.String())
		}
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func TestDefaultRolesAreThePublishedOnes(t *testing.T) {
	published := publishedRoles(t)
	// An empty selector brings in every default ClusterRole, so that one too many shows as well.
	text := clusterRole("all", selecting(""))
	for _, f := range published {
		if namespace, name, isRole := strings.Cut(f.Subject, "/"); isRole && f.Kind == facts.IsRole {
			text += fmt.Sprintf(head+"kind: RoleBinding\nmetadata: {name: %q, namespace: %s}\n"+
				"roleRef: {kind: Role, name: %[1]q}\nsubjects: [%[3]s]\n", name, namespace, ann)
		}
	}
	all, _ := read(t, text)
	builtIn := slices.DeleteFunc(all, func(f facts.Fact) bool { return !f.Source.BuiltIn() })
	if diff := cmp.Diff(aboutRoles(published), aboutRoles(builtIn)); diff != "" {
		t.Error(diff)
	}
}

func TestPublishedRolesNameKnownResources(t *testing.T) {
	catalog := kubeobject.NewCatalog([]kubernetes.CustomResource{})
	for _, f := range publishedRoles(t) {
		o := kubeobject.Parse(f.Object)
		if f.ObjectSyntax != facts.KubernetesResource || o.Resource == "*" || o.Group == "*" ||
			strings.HasSuffix(o.Group, "metrics.k8s.io") {
			continue
		}
		r, known := catalog.Find(o.Resource, o.Group)
		hasPart := r.Removed || slices.Contains(append(r.Subresources, "", "finalizers"), o.Subresource)
		if !known || !hasPart || f.Namespace != "" && r.ClusterScoped {
			t.Errorf("%s does not fit %+v", f, r)
		}
	}
}

func TestDefaultRolesGiveThePublishedDecisions(t *testing.T) {
	folder := plaintest.Corpus(t, "kubernetes/cluster")
	files := plaintest.Files[kubernetes.File](t, filepath.Join(folder, "workspace"))
	files = slices.DeleteFunc(files, func(f kubernetes.File) bool {
		return strings.HasPrefix(f.Name, "bootstrap/") && strings.HasSuffix(f.Name, "-roles.yaml")
	})
	all, _, err := kubernetes.Read(files, kubernetes.Options{})
	if err != nil {
		t.Fatal(err)
	}
	plaintest.Replay(t, folder, all)
}

func TestDefaultRoles(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"cluster-admin": {bindAll("cluster-admin", ann), "permit ann x a.b:c/d; permit ann get /metrics"},
		"view":          {bindAll("view", ann), "permit ann get pods; deny ann get secrets; deny ann delete pods"},
		"edit": {
			bindAll("edit", ann),
			"permit ann get pods; permit ann get secrets; deny ann create roles.rbac.authorization.k8s.io",
		},
		"a definition wins": {
			clusterRole("view", getOn("secrets")) + bindAll("view", ann), "deny ann get pods; permit ann get secrets",
		},
	} {
		t.Run(name, func(t *testing.T) {
			all, _ := read(t, c.text)
			plaintest.Check(t, all, strings.Split(c.want, ";")...)
		})
	}
}

func TestUnboundDefaultRolesStateNothing(t *testing.T) {
	all, _ := read(t, clusterRole("r", getOn("pods")))
	want := []string{"is_role(r)", "possesses(r, get, pods) by kubernetes"}
	if diff := cmp.Diff(want, aboutRoles(all)); diff != "" {
		t.Error(diff)
	}
}

func TestDefaultRoleYieldsToAnotherFormat(t *testing.T) {
	manifests := []kubernetes.Manifest{{File: kubernetes.File{Name: "f", Text: bindAll("admin", ann)}}}
	contents, err := kubernetes.ReadManifests(manifests, kubernetes.Options{}, "admin")
	if diff := cmp.Diff([]string{"is_external(admin)"}, aboutRoles(contents.Facts)); diff != "" || err != nil {
		t.Error(diff, err)
	}
}

func TestUnnamedHolders(t *testing.T) {
	labelled := func(label string) string { return clusterRole("r, labels: {"+label+": 'true'}", getOn("pods")) }
	for text, want := range map[string]string{
		labelled("rbac.authorization.k8s.io/aggregate-to-view"):  "holders-of-admin holders-of-edit holders-of-view",
		labelled("rbac.authorization.k8s.io/aggregate-to-admin"): "holders-of-admin",
		labelled("example.org/aggregate-to-manager"):             "holders-of-manager",
		labelled("example.org/other"):                            "",

		labelled("example.org/aggregate-to-m") + clusterRole("m", selecting("example.org/aggregate-to-m: 'true'")): "",
	} {
		all, _ := read(t, text)
		var groups []string
		for _, f := range all {
			if f.Kind == facts.GroupHolds {
				groups = append(groups, f.Subject)
			}
		}
		if got := strings.Join(groups, " "); got != want {
			t.Errorf("%s\ngot %q, want %q", text, got, want)
		}
	}
}
