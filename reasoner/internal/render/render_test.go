package render

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"
)

// memoryFiles is a repository with no links.
type memoryFiles struct{ fstest.MapFS }

func (m memoryFiles) Resolve(name string) (string, bool, error) {
	info, err := fs.Stat(m, name)
	return name, err == nil && info.IsDir(), err
}

func (m memoryFiles) Read(name string) ([]byte, error) { return m.ReadFile(name) }

func (m memoryFiles) List(folder string) (names []string, err error) {
	entries, err := m.ReadDir(folder)
	for _, e := range entries {
		names = append(names, e.Name())
	}
	return names, err
}

type texts = map[string]string

func plannerOf(files texts) *Planner {
	m := memoryFiles{fstest.MapFS{}}
	for name, text := range files {
		m.MapFS[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return NewPlanner(m, Limits{Time: time.Minute, Bytes: 1 << 20})
}

// countingServer returns a URL on loopback, and fails the test if anything asks for it.
func countingServer(t *testing.T) string {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { requests.Add(1) }))
	t.Cleanup(func() {
		server.Close()
		if requests.Load() > 0 {
			t.Errorf("the server got %d requests", requests.Load())
		}
	})
	return server.URL + "/org/repo"
}

func wantError(t *testing.T, plan *Plan, words string) {
	t.Helper()
	if _, err := plan.Render(); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one with %q", err, words)
	}
}

const role = `apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: kiln}
rules:
  - {apiGroups: [""], resources: [pods], verbs: [get]}
`

func TestKustomizeFetchesNothing(t *testing.T) {
	const builtin = "apiVersion: builtin, metadata: {name: x}"
	for _, kustomization := range []string{
		"resources: [URL]",
		"Resources: [URL]",
		"bases: [URL]",
		"components: [URL]",
		"resources: [git::URL]",
		"resources: [inner]",
		"crds: [URL]",
		"configurations: [URL]",
		"openapi: {path: URL}",
		"patches: [{path: URL}]",
		"patchesStrategicMerge: [URL]",
		"patchesStrategicMerge: ['URL?{']",
		"patchesJson6902: [{path: URL, target: {kind: Role, name: x}}]",
		"replacements: [{path: URL}]",
		"configMapGenerator: [{name: x, files: [key=URL]}]",
		"configMapGenerator: [{name: x, env: URL}]",
		"secretGenerator: [{name: x, envs: [URL]}]",
		"generators: [URL]",
		"validators: [URL]",
		"transformers: [transformer.yaml]",
		"transformers: [transformers]",
		"transformers: ['{kind: PatchStrategicMergeTransformer, " + builtin + ", paths: [URL]}']",
		"transformers: ['{kind: ReplacementTransformer, " + builtin + ", replacements: [{path: URL}]}']",
		"transformers: ['{kind: ValueAddTransformer, " + builtin + ", targetFilePath: URL}']",
		"generators: ['{kind: ConfigMapGenerator, " + builtin + ", files: [URL]}']",
	} {
		t.Run(kustomization, func(t *testing.T) {
			files := texts{
				"kustomization.yaml":              kustomization,
				"inner/kustomization.yaml":        "resources: [URL]",
				"transformer.yaml":                "{kind: PatchTransformer, " + builtin + ", PATH: URL}",
				"transformers/kustomization.yaml": "resources: [../transformer.yaml]",
			}
			url := countingServer(t)
			for name, text := range files {
				files[name] = strings.ReplaceAll(text, "URL", url)
			}
			wantError(t, plannerOf(files).Kustomization("."), "outside the repository")
		})
	}
}

func TestRemoteForms(t *testing.T) {
	for reference, want := range map[string]bool{
		"github.com/org/repo": true, "GİTHUB.com:org/repo": true, "git@example.org:org/repo": true,
		"ssh://example.org/org/repo": true, "file:///repo": true, "HTTP:example.org": true,
		"../base": false, "example.org/crds": false, "./github.com/org/repo": false,
	} {
		if isRemote(reference) != want {
			t.Errorf("isRemote(%q) is not %v", reference, want)
		}
	}
}

func TestKustomizeRefuses(t *testing.T) {
	for _, c := range []struct{ kustomization, words string }{
		{"resources: [../../role.yaml]", "outside the repository"},
		{"resources: [/role.yaml]", "outside the repository"},
		{"resources: [absent.yaml]", "absent.yaml"},
		{"resources: [.]", "cycle"},
		{"resources: [../aliases.yaml]", "aliases expand"},
		{"helmCharts: [{name: x}]", "no plugin is run"},
		{"generators: ['{apiVersion: example.org/v1, kind: Exec, metadata: {name: x}}']", "no plugin is run"},
		{"transformers: [../edited]", "changes the configuration"},
	} {
		p := plannerOf(texts{
			"app/kustomization.yaml":    c.kustomization,
			"edited/kustomization.yaml": "namePrefix: x",
			"role.yaml":                 role,
			"aliases.yaml":              "a: &a [1, 1, 1, 1]\nb: &b [*a, *a, *a, *a]\nc: [*b, *b, *b, *b]",
		})
		p.limits.Document.AliasNodes = 50
		wantError(t, p.Kustomization("app"), c.words)
	}
}

func TestKustomizeKeepsTheTimeLimit(t *testing.T) {
	p := plannerOf(texts{"kustomization.yaml": "resources: [role.yaml]", "role.yaml": role})
	p.limits.Time = -1
	wantError(t, p.Kustomization("."), "took more than")
}

// citationOf returns the place that is cited for the first rendered line with a word.
func citationOf(t *testing.T, plan *Plan, word string) string {
	t.Helper()
	objects, err := plan.Render()
	if err != nil {
		t.Fatal(err)
	}
	for _, object := range objects {
		if before, _, found := strings.Cut(object.Text, word); found {
			return object.Cite(1 + strings.Count(before, "\n")).String()
		}
	}
	return "nowhere"
}

func TestKustomizeCitations(t *testing.T) {
	plan := plannerOf(texts{
		"base/kustomization.yaml": "resources: [role.yaml]",
		"base/role.yaml":          role + "  - {apiGroups: [\"\"], resources: [nodes], verbs: [get]}\n",
		"app/kustomization.yaml": `resources: [../base]
namePrefix: x-
patches:
  - {path: verb.yaml, target: {kind: ClusterRole}}
  - target: {kind: ClusterRole}
    patch: |-
      - op: add
        path: /rules/0
        value:
          apiGroups: [""]
          resources: [secrets]
          verbs: [list]
`,
		"app/verb.yaml": "- op: add\n  path: /rules/1/verbs/-\n  value: delete\n",
	}).Kustomization("app")
	for word, want := range map[string]string{
		"x-kiln":  "base/role.yaml:3",
		"pods":    "base/role.yaml:5",
		"nodes":   "app/verb.yaml:3",
		"secrets": "app/kustomization.yaml:11",
	} {
		if got := citationOf(t, plan, word); got != want {
			t.Errorf("%s is cited at %s, want %s", word, got, want)
		}
	}
}

func TestKustomizePatchesASchema(t *testing.T) {
	plan := plannerOf(texts{
		"kustomization.yaml": `resources: [all.yaml]
patches:
  - target: {kind: CustomResourceDefinition}
    patch: '- {op: replace, path: /spec/versions/0/schema/openAPIV3Schema/type, value: object}'`,
		"all.yaml": role + `---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: kilns.example.org}
spec: {versions: [{name: v1, schema: {openAPIV3Schema: {type: string}}}]}`,
	}).Kustomization(".")
	if got := citationOf(t, plan, "pods"); got != "all.yaml:5" {
		t.Errorf("the rule is cited at %s", got)
	}
}

func chartOf(t *testing.T, files texts) *Planner {
	if _, err := exec.LookPath("helm"); err != nil {
		t.Skip("helm is not on the path")
	}
	files["Chart.yaml"] = "apiVersion: v2\nname: kiln\nversion: 1.0.0\n"
	return plannerOf(files)
}

func TestChartFetchesNoSchema(t *testing.T) {
	plan := chartOf(t, texts{
		"templates/role.yaml": role,
		"values.schema.json":  `{"$ref": "` + countingServer(t) + `"}`,
	}).Chart(".", Release{})
	if got := citationOf(t, plan, "pods"); got != "templates/role.yaml:5" {
		t.Errorf("the rule is cited at %s", got)
	}
}

func TestChartKeepsTheLimits(t *testing.T) {
	const forever = "{{ range until 99999 }}{{ range until 99999 }}{{ end }}{{ end }}"
	p := chartOf(t, texts{"templates/a.yaml": forever})
	p.limits.Time = 300 * time.Millisecond
	wantError(t, p.Chart(".", Release{}), "took more than")

	p = chartOf(t, texts{"templates/a.yaml": role + `# {{ repeat 2000000 "x" }}`})
	wantError(t, p.Chart(".", Release{}), "renders more than")

	if runtime.GOOS == "linux" {
		defer debug.SetMemoryLimit(debug.SetMemoryLimit(100 << 20))
		p = chartOf(t, texts{"templates/a.yaml": `{{ $held := repeat 200000000 "x" }}` + forever + `{{ len $held }}`})
		wantError(t, p.Chart(".", Release{}), "too much memory")
	}
}
