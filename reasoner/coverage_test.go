package reasoner_test

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
)

// A component is some files that give one user access, or that have nothing to do with access.
// USER stands for that user, and ID for a name that other components may have too.
type component map[string]string

const (
	generatedRole = "apiVersion: rbac.authorization.k8s.io/v1\nkind: ClusterRole\nmetadata: {name: ID}\n" +
		"rules: [{apiGroups: [''], resources: [pods], verbs: [get]}]\n"
	generatedBinding = "apiVersion: rbac.authorization.k8s.io/v1\nkind: ClusterRoleBinding\nmetadata: {name: ID}\n" +
		"roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: ID}\n" +
		"subjects: [{kind: User, name: USER}]\n"
	generatedRBAC  = generatedRole + "---\n" + generatedBinding
	generatedModel = "[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act\n" +
		"[policy_effect]\n" +
		"e = some(where (p.eft == allow))\n[matchers]\nm = r.sub == p.sub && r.obj == p.obj && r.act == p.act\n"
	generatedChart = "apiVersion: v2\nname: ID\nversion: 1.0.0\n"
)

var granting = []component{
	{"people.yaml": "users: {USER: {permissions: {doc: [read]}}}\n"},
	{"people.json": `{"users": {"USER": {"permissions": {"doc": ["read"]}}}}`},
	{"grants.csv": "user,action,object\nUSER,read,doc\n"},
	{"export.csv": "login,clearance\nUSER,top\n"},
	{"rbac.yaml": generatedRBAC},
	{"role.yaml": generatedRole, "binding.yml": generatedBinding},
	{"rbac.yaml.j2": generatedRBAC},
	{"rbac.jsonnet": "{kind: 'ClusterRoleBinding', subjects: [{name: 'USER'}]}"},
	{"main.tf": "resource \"kubernetes_cluster_role_binding\" \"ID\" {\n subject { name = \"USER\" }\n}\n"},
	{"model.conf": generatedModel, "policy.csv": "p, USER, doc, read\n"},
	{"authz.rego": "package ID\n\ndefault allow := false\n\nallow if input.user == \"USER\"\n"},
	{"rbac.yaml": strings.ReplaceAll(generatedRBAC, "USER", "first"), "kustomization.yaml": "resources: [rbac.yaml]\n" +
		"patches:\n- target: {kind: ClusterRoleBinding}\n" +
		"  patch: '[{op: replace, path: /subjects/0/name, value: USER}]'\n"},
	{
		"rbac.yaml": strings.ReplaceAll(generatedRBAC, "USER", "first"),
		"kustomization.yaml": "resources: [rbac.yaml]\n" +
			"patches: [{path: patch.yaml, target: {kind: ClusterRoleBinding}}]\n",
		"patch.yaml": "- {op: replace, path: /subjects/0/name, value: USER}\n",
	},
	{
		"Chart.yaml":          generatedChart,
		"values.yaml":         "holder: USER\n",
		"templates/rbac.yaml": strings.ReplaceAll(generatedRBAC, "USER", "'{{ .Values.holder }}'"),
	},
	{"wrapped.yaml": "apiVersion: example.org/v1\nkind: Bundle\nmetadata: {name: ID}\nspec:\n  manifests:\n" +
		"  - {kind: ClusterRoleBinding, subjects: [{kind: User, name: USER}]}\n"},
	{"kustomization.yaml": "resources: ['https://example.invalid/base?ref=USER']\n"},
}

var unrelated = []component{
	{"alerts.yaml": "groups:\n- {name: USER, rules: []}\n"},
	{"lint.yaml": "extends: USER\nrules: {length: off}\n"},
	{"package.json": `{"name": "USER", "scripts": {}}`},
	{"tsconfig.json": "// USER\n{}"},
	{"sales.csv": "day,sum\nUSER,1\n"},
	{"README.md": "USER\n" + generatedRBAC},
	{
		"map.yaml":           "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: USER}\n",
		"kustomization.yaml": "resources: [map.yaml]\n",
	},
	{
		"Chart.yaml":         generatedChart,
		"templates/map.yaml": "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: {{ .Values.USER }} }\n",
	},
}

var generatedFolders = []string{
	".",
	"apps",
	"apps/changes",
	".deploy",
	"vendor",
	"e2e/testdata",
	"a/.b/c",
	"node_modules",
}

// placed is a component in a folder of its own.
type placed struct {
	component
	folder, id string
}

func drawPlaced(t *rapid.T, from []component, n int) placed {
	folder := path.Join(rapid.SampledFrom(generatedFolders).Draw(t, "folder"), fmt.Sprint("part", n))
	id := rapid.SampledFrom([]string{"kiln", "wheel"}).Draw(t, "id")
	return placed{rapid.SampledFrom(from).Draw(t, "component"), folder, id}
}

func (p placed) writeInto(fsys fstest.MapFS, user string) {
	for name, content := range p.component {
		content = strings.NewReplacer("USER", user, "ID", p.id).Replace(content)
		fsys[path.Join(p.folder, name)] = &fstest.MapFile{Data: []byte(content)}
	}
}

// drawChange returns a repository, and the same with one component added or made over to the user eve.
func drawChange(t *rapid.T, from []component) (before, after *reasoner.Repository) {
	old := fstest.MapFS{}
	for n := range rapid.IntRange(0, 5).Draw(t, "components") {
		drawPlaced(t, slices.Concat(granting, unrelated), n).writeInto(old, fmt.Sprint("user", n))
	}
	changed := drawPlaced(t, from, 9)
	if rapid.Bool().Draw(t, "was there") {
		changed.writeInto(old, "ann")
	}
	next := maps.Clone(old)
	changed.writeInto(next, "eve")
	if rapid.Bool().Draw(t, "excluded by the change") {
		next["proviso.yaml"] = &fstest.MapFile{Data: []byte("exclude: [part9]\n")}
	}
	open := func(fsys fstest.MapFS) *reasoner.Repository {
		repository, err := reasoner.Open(fsys, reasoner.AllowEmpty())
		if err != nil {
			t.Fatal(err)
		}
		return repository
	}
	return open(old), open(next)
}

func TestAGainCannotBeHidden(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		before, after := drawChange(t, granting)
		d, err := reasoner.CompareRepositories(t.Context(), before, after)
		if err != nil {
			t.Fatal(err)
		}
		if len(d.Gained)+len(d.Undecided) == 0 {
			t.Fatalf("eve gains access, and the diff is %+v", d)
		}
	})
}

func TestUnrelatedChangesGetNoRemark(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		before, after := drawChange(t, unrelated)
		d, err := reasoner.CompareRepositories(t.Context(), before, after)
		if err != nil {
			t.Fatal(err)
		}
		if len(d.Gained)+len(d.Lost)+len(d.Undecided)+len(d.Findings) > 0 {
			t.Fatalf("nothing about access changes, and the diff is %+v", d)
		}
	})
}
