package workspace_test

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

const (
	rows     = "user,role\nlisa,admin\n"
	policy   = "package policies.p\npermit if true\n"
	manifest = "apiVersion: rbac.authorization.k8s.io/v1\nkind: Role\nmetadata: {name: r}\nrules: []\n"
	model    = "[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act\n[policy_effect]\n" +
		"e = some(where (p.eft == allow))\n[matchers]\nm = r.sub == p.sub && r.obj == p.obj && r.act == p.act\n"
)

// files maps names to contents; "-> TARGET" makes a symbolic link.
type files map[string]string

func (f files) fs() fs.FS {
	fsys := fstest.MapFS{}
	for name, content := range f {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
		if target, ok := strings.CutPrefix(content, "-> "); ok {
			fsys[name] = &fstest.MapFile{Data: []byte(target), Mode: fs.ModeSymlink}
		}
	}
	return fsys
}

// outline gives the folder, each file as NAME=FORMAT/FACTS, and each file with a notice as !NAME.
func outline(c *workspace.Contents) string {
	words := []string{c.Dir}
	for i, f := range c.Files {
		words = append(words, fmt.Sprintf("%s=%s/%d", f.Name, f.Format, len(c.Facts[i])))
	}
	for _, notice := range c.Notices {
		words = append(words, "!"+notice.Source.File)
	}
	for _, u := range c.Unread {
		words = append(words, "!"+u.Source.File)
	}
	return strings.Join(words, " ")
}

func TestWhatIsRead(t *testing.T) {
	for name, test := range map[string]struct {
		files files
		paths string
		want  string
	}{
		"formats": {files{
			"a.CSV":      rows,
			"b.json":     `{"users": {"a": {}}}`,
			"c.yml":      "roles: {a: }",
			"d.rego":     "package facts\nusers.a := {}",
			"e.rego":     policy,
			"f.rego":     "package lib",
			"g.yaml":     manifest,
			"model.conf": model,
			"policy.csv": "p, a, o, r\n",
			"u.txt":      "user\trole\na\tb",
		}, "",
			". a.CSV=table/1 b.json=json/1 c.yml=yaml/1 d.rego=rego/1 e.rego=policy/0 f.rego=helper/0 " +
				"g.yaml=kubernetes/1 model.conf=casbin/0 policy.csv=casbin/1 u.txt=table/1"},
		"passed over": {files{
			"a.csv":          rows,
			".git/a.csv":     rows,
			"changes/p.rego": policy,
			"p_test.rego":    "?",
			"README.md":      "?",
			"needs.txt":      "a==1",
			"notes.txt":      "On\nuser, role\n?",
			".lint.yml":      "a: b",
			"~$a.xlsx":       "?",
			"ci.yaml":        "jobs: {}", "old.xls": "?", "sales.csv": "day,sum",
		}, "", ". a.csv=table/1 !ci.yaml !notes.txt !old.xls !sales.csv"},
		"guessed encoding": {files{"a.csv": "user,role\nzo\xeb,a"}, "", ". a.csv=table/1 !a.csv"},
		"named": {
			files{"r/x/a": rows, "r/y/.h/p.rego": policy, "r/b.csv": rows},
			"r/x/a r/y/.h r/x/a",
			"r x/a=table/1 y/.h/p.rego=policy/0",
		},
		"standard input": {files{"stdin.yaml": rows}, "stdin.yaml", ". stdin.yaml=table/1"},
		"exclude": {files{
			"w/proviso.yaml":     "exclude: [old, '**/tmp/*.csv', /b.csv]",
			"w/old/proviso.yaml": "?",
			"w/x/tmp/a.csv":      "?",
			"w/b.csv":            "?",
			"w/x/b.csv":          rows,
		},
			"w", "w proviso.yaml=settings/0 x/b.csv=table/1"},
		"sources outside add": {files{"w/proviso.yaml": "sources: [../s]", "w/p.rego": policy, "s/a.csv": rows},
			"w", "w ../s/a.csv=table/1 p.rego=policy/0 proviso.yaml=settings/0"},
		"sources inside choose": {files{
			"proviso.yaml": "sources: [s]", "p.rego": policy, "alerts.yaml": "groups: [a]", "s/a.csv": rows,
		},
			"", ". proviso.yaml=settings/0 s/a.csv=table/1 !p.rego"},
		"settings below": {
			files{"w/proviso.yaml": "exclude: [b.csv]", "w/a.csv": rows, "w/b.csv": "?"},
			"",
			". w/a.csv=table/1 w/proviso.yaml=settings/0",
		},
		"links": {files{"w/z.csv": rows, "w/a.csv": "-> z.csv", "w/self": "-> .", "w/more": "-> ../s", "s/b.csv": rows},
			"w", "w more/b.csv=table/1 z.csv=table/1"},
		"Casbin from a spreadsheet": {files{
			"m.conf": model, "a.csv": "type,subject,object,action\np,a,o,r", "b.csv": "Export;;;\np;b;o;r",
		},
			"", ". a.csv=casbin/1 b.csv=casbin/1 m.conf=casbin/0 !a.csv !b.csv"},
		"Casbin from standard input": {
			files{"m.conf": model, "stdin.yaml": "p, a, o, r"},
			"m.conf stdin.yaml",
			". m.conf=casbin/0 stdin.yaml=casbin/1",
		},
		"rows like Casbin's": {
			files{"a.csv": rows, "units.csv": "unit,low,high\ng,1,2"}, "", ". a.csv=table/1 !units.csv",
		},
		"other tools' keys": {
			files{"a.csv": rows, "alerts.yaml": "groups:\n- {name: a}", "lint.yaml": "extends: a\nrules: {b: c}"},
			"", ". a.csv=table/1 !alerts.yaml !lint.yaml",
		},
		"dead link in test data": {files{"a.csv": rows, "testdata/b.json": "-> c.json"},
			"", ". a.csv=table/1 !testdata/b.json"},
		"manifests that are not applied as they stand": {files{
			"k.yaml": manifest, "ci/k.yaml": strings.Replace(manifest, "{name: r}", "\n  name: ##NAME##", 1),
			"docs/k.yaml": strings.Replace(manifest, "{name: r}", "{}", 1),
		}, "", ". k.yaml=kubernetes/1 !ci/k.yaml !docs/k.yaml"},
		"ordinary Rego": {files{
			"a.csv":    rows,
			"old.rego": "package old\nallow { true }",
			"new.rego": "package authz\ndeny if input.x",
		}, "", ". a.csv=table/1 !new.rego !old.rego"},
		"imported Rego": {files{
			"p.rego":   "package policies.p\npermit if data.lib.ok",
			"lib.rego": "package lib\nok if input.user",
		}, "", ". lib.rego=helper/0 p.rego=policy/0"},
		"saved by Notepad": {files{"a.csv": rows, "p.rego.txt": policy}, "", ". a.csv=table/1 !p.rego.txt"},
		"two models": {files{
			"a_model.conf": model, "a_policy.csv": "p, a, o, r", "b_model.conf": model, "b_policy.csv": "p, b, o, r",
		},
			"", ". a_model.conf=casbin/0 a_policy.csv=casbin/1 b_model.conf=casbin/0 b_policy.csv=casbin/1 !"},
	} {
		if c, err := workspace.Read(test.files.fs(), workspace.Options{Paths: strings.Fields(test.paths)}); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if got := outline(c); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, test.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	limits := workspace.Limits{FileBytes: 220, Nesting: 5, AliasNodes: 2, PatternLength: 8}
	for want, given := range map[string]files{
		"no facts or policies":                {"a.csv": "user,role", "proviso.yaml": ""},
		"a.yaml:1:1: unknown key \"user\"":    {"a.yaml": "user: {a: {}}", "b.csv": rows},
		"remove the row\nb.csv:2:":            {"a.csv": "user,role\na,", "b.csv": "user,role\na,"},
		"a.xlsx:1: this is a Git LFS pointer": {"a.xlsx": "version https://git-lfs.github.com/spec/v1\n"},
		"a.xlsx: cannot open the workbook":    {"a.xlsx": rows},
		"opa fmt --write --v0-v1 p.rego":      {"p.rego": "package policies.p\npermit { true }"},
		"p.rego:2:6: unexpected":              {"p.rego": "package policies.p\nx := }"},
		"decomposed accent":                   {"p.rego": "package p\nx := \"e\\u0301\""},
		"p.rego:2: brackets are nested":       {"p.rego": "package policies.p # [[[[[[\nx := [[[[[[1]]]]]]"},
		"policy.csv: this is a Casbin policy": {"a.csv": rows, "policy.csv": "p;a;o;r;deny"},
		`b.csv:2: the model defines no rows`: {
			"m.conf": model, "a.csv": "p,a,o,r", "b.csv": "id,ptype,v0,v1,v2\n1,p,a,o,r",
		},
		"f.rego:1: only package facts":         {"a.csv": rows, "f.rego": "package fact\nusers.a := {}"},
		"rename the file to proviso.yaml":      {"a.csv": rows, ".proviso.yaml": "rbac: false"},
		"k.yaml:4:13: values are nested":       {"k.yaml": strings.Replace(manifest, "[]", "[[[[[[1]]]]]]", 1)},
		"aliases expand to more than 2 values": {"k.yaml": manifest + "---\nkind: Pod\na: &a [1, 2]\nb: *a"},
		"its model (.conf) is not":             {"policy.csv": "p, a, o, r"},
		"larger than 220 bytes":                {"a.csv": strings.Repeat(rows, 20)},
		"a.csv:2: the action or object is":     {"a.csv": "role,permission\na,reports/*/*"},
		"a.csv: it leads outside":              {"a.csv": "-> ../a.csv"},
		"policies: its symbolic link is abs":   {"policies": "-> /policies"},
		"a.csv: its symbolic link leads now":   {"a.csv": "-> b.csv"},
		"a: its symbolic links form a loop":    {"a": "-> b", "b": "-> a"},
		"x/proviso.yaml: a workspace has one":  {"proviso.yaml": "", "x/proviso.yaml": ""},
		`"../s": it leads outside`:             {"proviso.yaml": "sources: [../s]"},
		`"s": file does not exist`:             {"proviso.yaml": "sources: [s]"},
		`did you mean "rbac"`:                  {"proviso.yaml": "rbak: false"},
		"rbac must be true or false":           {"proviso.yaml": "rbac: no"},
		"proviso.yaml:2:11: window must be":    {"proviso.yaml": "mutex:\n  window: 1"},
		"proviso.yaml:2:3: the weights sum":    {"proviso.yaml": "mutex:\n  weights: [0.5, 0.5, 0.5]"},
		"needs a rule and a reason":            {"proviso.yaml": "silence: [{rule: a}]"},
	} {
		if _, err := workspace.Read(
			given.fs(),
			workspace.Options{Limits: limits},
		); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNamedPaths(t *testing.T) {
	fsys := files{"ci.yaml": "jobs: {}", "empty.yaml": ""}.fs()
	for _, path := range []string{"ci.yaml", "absent", "..", "empty.yaml"} {
		_, err := workspace.Read(fsys, workspace.Options{Paths: []string{path}})
		if fault, ok := errors.AsType[*facts.Error](err); !ok || fault.Source.File != path {
			t.Errorf("%s: got %v", path, err)
		}
		_, err = workspace.Read(fsys, workspace.Options{Paths: []string{path}, AllowEmpty: true})
		if tolerated := path == "absent" || path == "empty.yaml"; tolerated != (err == nil) {
			t.Errorf("%s, allowed to be empty: got %v", path, err)
		}
	}
}

type locked struct{ fs.FS }

func (l locked) Open(name string) (fs.File, error) {
	if strings.HasPrefix(name, "secret") {
		return nil, fs.ErrPermission
	}
	return l.FS.Open(name)
}

func TestUnreadableIsAnError(t *testing.T) {
	_, err := workspace.Read(
		locked{files{"a.csv": rows, "secret.csv": rows, "secrets/p.rego": policy}.fs()},
		workspace.Options{},
	)
	if got := fmt.Sprint(
		err,
	); !strings.Contains(got, "secret.csv: cannot read it") ||
		!strings.Contains(got, "secrets: cannot read it") {
		t.Error(got)
	}
}

func TestSettings(t *testing.T) {
	c, err := workspace.Read(files{"proviso.yaml": `rbac: false
default_namespace: 007
require_active_roles: true
on_deny: [record, alert]
mutex: {window: 3, slope: 2, weights: {misread: 0.3, leak: 0.5, miswrite: 0.2}}
silence:
  - {rule: unused-role, role: spare, reason: kept for audits}
`}.fs(), workspace.Options{AllowEmpty: true})
	if err != nil {
		t.Fatal(err)
	}
	want := workspace.Settings{
		DefaultNamespace:   "007",
		RequireActiveRoles: true,
		OnDeny:             []string{"record", "alert"},
		Source:             facts.Source{File: "proviso.yaml"},
		Mutex: workspace.Mutex{
			Window:               3,
			SensitivityThreshold: 3,
			RiskThreshold:        0.5,
			Slope:                2,
			Weights:              [3]float64{0.5, 0.3, 0.2},
		},
		Silence: []workspace.Silence{
			{
				Rule:   "unused-role",
				Role:   "spare",
				Reason: "kept for audits",
				Source: facts.Source{File: "proviso.yaml", Line: 7},
			},
		},
	}
	if diff := cmp.Diff(want, c.Settings); diff != "" {
		t.Error(diff)
	}
}
