package html_test

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/output/html"
	"github.com/proviso/proviso/internal/testkit/browsertest"
	"github.com/proviso/proviso/reasoner"
)

var screenshot = flag.String("screenshot", "", "write the picture for the README to this `file`")

func TestSameInputSameBytes(t *testing.T) {
	if !bytes.Equal(write(t, company(t)), write(t, company(t))) {
		t.Error("two reports of one workspace differ")
	}
}

func TestFindingsAndChanges(t *testing.T) {
	p := open(t, company(t))
	equal(t, "first section", "Findings", p.texts("h2")[0])
	p.wantText(".finding.error", "bea", "pay-cycle", "new")
	p.wantText(".finding.warning", "release-manager")
	// bea gains one permission, and the three who are on call gain support's three and its refunds.
	p.wantText(".tiles", "1 error", "13 gained, 1 lost")
	p.wantText(
		"#changes tbody tr",
		"Gained bea approve invoices + holds(bea, payment-approver)",
		"Lost amir read payroll - possesses(controller, read, payroll)",
	)
	equal(
		t,
		"added arrows",
		[]string{"bea → payment-approver (added)", "on-call → support-agent (added)"},
		slices.Sorted(slices.Values(p.texts(".edge.gain title"))),
	)
	p.wantText(".node title", "amir, user, −1", "kim, user, +4")
	p.wantTidyGraph()
	if *screenshot != "" {
		var shot struct{ Data []byte }
		height := browsertest.Eval[float64](p.Page, `document.getElementById('ranks').offsetTop - 8`)
		clip := browsertest.Params{"x": 0, "y": 0, "width": 1280, "height": height, "scale": 1}
		p.Call("Page.captureScreenshot", browsertest.Params{"captureBeyondViewport": true, "clip": clip}, &shot)
		if err := os.WriteFile(*screenshot, shot.Data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestRemovalsAreMarked(t *testing.T) {
	in := company(t)
	in.Workspace, in.Base = in.Base, in.Workspace
	p := open(t, in)
	p.wantText(".edge.loss title", "bea → payment-approver (removed)", "on-call → support-agent (removed)")
	p.search("payment-approver", "Role payment-approver")
	equal(t, "holders", []string{"amir", "carl"}, p.texts("#focus .card.inline a"))
}

func TestSearchShowsAccessAndItsFacts(t *testing.T) {
	p := open(t, company(t))
	p.search("sam", "User sam")
	p.wantText(".access tr",
		"read wiki member(sam, support) people.yaml:14 holds(group:support, support-agent) people.yaml:14 "+
			"inherits(support-agent, employee) roles.yaml:29 possesses(employee, read, wiki) roles.yaml:3",
		"refund orders if ", "<= 200", "policies/refunds.rego:")

	p.search("lena", "User lena")
	p.wantText(".access tr", "read logs/* except read logs/audit holds(lena, on-call) people.yaml:9")

	// Those on call possess logs/*, but are forbidden this one.
	p.search("logs/audit", "Permission read logs/audit")
	equal(t, "who has it", "dina", p.texts(".access td:first-child")[0])
	equal(t, "users drawn", []string{"dina, user"}, p.texts(`.node[href^="#user"] title`))

	p.search("accountant", "Role accountant")
	equal(t, "holders", []string{"amir", "bea", "carl", "dina"}, p.texts("#focus .card.inline a"))
	p.wantTidyGraph()
}

func TestURLPatternTakesInNoResource(t *testing.T) {
	var manifests string
	for user, rule := range map[string]string{
		"prober": `{nonResourceURLs: ["*"], verbs: ["*"]}`,
		"root":   `{apiGroups: ["*"], resources: ["*"], verbs: ["*"]}`,
		"reader": `{apiGroups: [""], resources: [secrets], verbs: [get]}`,
	} {
		manifests += fmt.Sprintf(`---
{apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole, metadata: {name: %[1]s}, rules: [%[2]s]}
---
{apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRoleBinding, metadata: {name: %[1]s},
 roleRef: {kind: ClusterRole, name: %[1]s}, subjects: [{kind: User, name: %[1]s}]}
`, user, rule)
	}
	p := open(t, html.Input{Workspace: load(t, files("rbac.yaml", manifests))})
	p.search("get secrets", "Permission get secrets")
	equal(t, "who has it", []string{"root as part of * *.*", "reader"}, p.texts(".access td:first-child"))
}

func TestKeyboardThemeAndPrint(t *testing.T) {
	p := open(t, company(t))
	p.search("hana", "User hana")
	p.Press("Tab", "Tab", "ArrowRight", "Enter") // past "All roles", into the graph, and along it
	p.Wait(`document.getElementById('roles-title').textContent === 'Role payroll-admin'`)
	browsertest.Eval[any](p.Page, `history.back()`)
	p.Wait(`document.getElementById('roles-title').textContent === 'User hana'`)

	const isDark = `parseInt(getComputedStyle(document.body).color.slice(4)) > 128`
	p.Call(
		"Emulation.setEmulatedMedia",
		browsertest.Params{"features": []browsertest.Params{{"name": "prefers-color-scheme", "value": "dark"}}},
		nil,
	)
	p.Wait(isDark)
	p.Call(
		"Emulation.setEmulatedMedia",
		browsertest.Params{
			"media":    "print",
			"features": []browsertest.Params{{"name": "prefers-color-scheme", "value": "dark"}},
		},
		nil,
	)
	p.Wait(`!(` + isDark + `) && !document.getElementById('search').checkVisibility()`)
}

func TestUndecidedNeverLooksClean(t *testing.T) {
	policy := func(name, extra, body string) string {
		return "# METADATA\n# custom:\n#   governs: {vault: [open]}\n#   context: {code: string}\n" + extra +
			"package policies." + name + "\n\npermit if " + body + "\n"
	}
	workspace := func(digest string) *reasoner.Reasoner {
		return load(t, files("facts.yaml", "users: {ann: {}}\n",
			"a.rego", policy("a", "#   exclusive: true\n",
				`crypto.sha256(input.context.code) == "`+strings.Repeat(digest, 32)+`"`),
			"b.rego", policy("b", "#   exclusive: true\n",
				`crypto.md5(input.context.code) == "`+strings.Repeat("cc", 16)+`"`)))
	}
	p := open(t, html.Input{Workspace: workspace("aa"), Base: workspace("bb"), BaseName: "main"})
	equal(t, "clean tiles", []string{"Complete Yes"}, p.texts(".tiles .clean"))
	p.wantText(".tiles .undecided", "Consistent Undecided", "Access since main")
	p.wantText(".finding.undecided", "undecided")
	p.wantText("#changes", "Undecided")
}

func TestHostileNamesStayText(t *testing.T) {
	names := []string{
		`</script><script>window.hacked=1</script>`,
		`x"><img/src="x"onerror=window.hacked=1>`,
		`<!--<script>`,
		`{{.Data}}`,
		`javascript:window.hacked=1`,
		`__proto__`,
		`constructor`,
		`%zz#=&amp;'`,
		`</style></title><svg/onload=window.hacked=1>`,
	}
	users := map[string]any{}
	roles := map[string]any{}
	for _, name := range names {
		users["u"+name] = map[string]any{"roles": []string{name, "undefined" + name}}
		roles[name] = map[string]any{"permissions": map[string][]string{name: {"read"}}}
	}
	users["mirror\u202etxt"] = map[string]any{"roles": names[:1]}
	document, _ := json.Marshal(map[string]any{"users": users, "roles": roles})
	p := open(t, html.Input{
		Workspace: load(t, files("<b>.json", string(document))), Title: names[8],
		Base: load(t, files("facts.yaml", "users: {ann: {}}\n")), BaseName: names[1],
	})
	p.wantText("h1", names[8])
	for _, name := range names {
		p.search("u"+name, "User u"+name)
		p.wantText(".access td:first-child", name)
		p.wantText(".access .place", "<b>.json:1")
		p.search(name, "Role "+name)
		p.wantTidyGraph()
	}
	p.search("mirror", `User "mirror\u202etxt"`)
	equal(t, "harm", []int{0, 1, 0, 0}, browsertest.Eval[[]int](
		p.Page,
		`[window.hacked ?? 0, document.scripts.length, document.images.length, `+
			`document.querySelectorAll('a:not([href^="#"])').length]`,
	))
}

func TestPolicyBlocksOtherScripts(t *testing.T) {
	browser := browsertest.Start(t)
	file := t.TempDir() + "/tampered.html"
	tampered := strings.Replace(string(write(t, company(t))), "</main>", "</main><script>window.hacked = 1</script>", 1)
	if err := os.WriteFile(file, []byte(tampered), 0o600); err != nil {
		t.Fatal(err)
	}
	browser.Open("file://" + file)
	equal(t, "hacked", false, browsertest.Eval[bool](browser, `'hacked' in window`))
}

func TestTangledHierarchy(t *testing.T) {
	rows := "role,inherits\nr0,r0\nr1,r0\nr0,r1\n"
	for i := range 300 {
		rows += fmt.Sprintf("r%d,r%d\nr%[1]d,r%[3]d\n", i, i+1+i*7%13, i+20)
	}
	p := open(t, html.Input{Workspace: load(t, files("roles.csv", rows))})
	p.wantText(".finding.error", "role-cycle")
	p.wantText(".legend", "Not drawn")
	p.wantTidyGraph()
	p.search("r150", "Role r150")
	p.wantTidyGraph()
}

// wantWhoCan holds the page of a permission equal to the reasoner's answer about that one permission.
func wantWhoCan(p page, r *reasoner.Reasoner, action, object string) {
	p.t.Helper()
	listing, err := r.Access(p.t.Context(), reasoner.Query{Action: action, Object: object})
	if err != nil || len(listing.Access) == 0 {
		p.t.Fatalf("nobody may %s %s: %v", action, object, err)
	}
	var want []string
	for _, line := range listing.Access {
		want = append(want, line.User)
	}
	p.search(action+" "+object, "Permission "+action+" "+object)
	p.showAll()
	got := p.texts(".access td:first-child > a:first-child")
	slices.Sort(got)
	equal(p.t, "who can", slices.Compact(want), slices.Compact(got))
}

func TestPublicData(t *testing.T) {
	for name, sample := range map[string]struct {
		action, object string
		users          []string
	}{
		"tables/americas_large": {"use", "p1870", []string{"u1", "u3417"}},
		"kubernetes/cluster": {
			"get",
			"secrets",
			[]string{"system:kube-scheduler", "system:serviceaccount:kube-system:generic-garbage-collector"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			in := corpus(t, name)
			p := open(t, in)
			if elements := browsertest.Eval[int](
				p.Page,
				`document.querySelectorAll('*').length`,
			); p.size > 3<<20 ||
				elements > 5000 {
				t.Errorf("the report has %d bytes and starts with %d elements", p.size, elements)
			}
			p.wantTidyGraph()
			wantWhoCan(p, in.Workspace, sample.action, sample.object)
			for _, user := range sample.users {
				listing, err := in.Workspace.Access(t.Context(), reasoner.Query{User: user})
				if err != nil || len(listing.Access) == 0 {
					t.Fatalf("%s has no access: %v", user, err)
				}
				var want []string
				for _, line := range listing.Access {
					want = append(want, line.Action+" "+line.Object)
				}
				p.search(user, "User "+user)
				p.showAll()
				equal(t, user, want, p.texts(".access td:first-child a"))
				equal(
					t,
					"lines without a grant",
					[]string{},
					slices.DeleteFunc(
						p.texts(".access td:last-child"),
						func(s string) bool { return strings.Contains(s, "possesses(") },
					),
				)
				p.wantTidyGraph()
			}
		})
	}
}

func TestEveryViewOfTheExamples(t *testing.T) {
	for _, pair := range [][2]string{
		{"rego/finance", "testdata/lending"},
		{"testdata/casbin", "testdata/damage"},
		{"testdata/kubernetes/new", "testdata/kubernetes/old"},
	} {
		t.Run(pair[0], func(t *testing.T) {
			p := open(
				t,
				html.Input{
					Workspace: load(t, os.DirFS("../../../../"+pair[0])),
					Base:      load(t, os.DirFS("../../../../"+pair[1])),
				},
			)
			equal(
				t,
				"views with a hole in them",
				[]string{},
				browsertest.Eval[[]string](p.Page, `model.things.filter(thing => {
				showFocus(thing);
				return /undefined|NaN|\[object /.test(byId('focus').innerHTML);
			}).map(address)`),
			)
		})
	}
}
