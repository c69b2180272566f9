package casbin_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/internal/plaintest"
)

const (
	allow   = "some(where (p.eft == allow))"
	andDeny = allow + " && !some(where (p.eft == deny))"
	equal   = " && r.obj == p.obj && r.act == p.act"
)

// model puts r on line 2, g on 6, e on 8 and m on 10.
func model(r, p, g, e, m string) string {
	return fmt.Sprintf(
		"[request_definition]\nr = %s\n[policy_definition]\np = %s\n[role_definition]\ng = %s\n[policy_effect]\n"+
			"e = %s\n[matchers]\nm = %s\n",
		r,
		p,
		g,
		e,
		m,
	)
}

func plain(m string) string { return model("sub, obj, act", "sub, obj, act", "_, _", allow, m) }

func objectsBy(function string) string {
	return plain("g(r.sub, p.sub) && " + function + "(r.obj, p.obj) && r.act == p.act")
}

func domains(m string) string {
	return model("sub, dom, obj, act", "sub, dom, obj, act", "_, _, _", allow, "g(r.sub, p.sub, r.dom) && "+m+equal)
}

var roles = plain("g(r.sub, p.sub)" + equal)

func read(model, policy string) ([]facts.Fact, []facts.Notice, error) {
	return casbin.Read(casbin.File{Name: "m", Text: model}, []casbin.File{{Name: "p", Text: policy}})
}

func chain(links int) string {
	policy := fmt.Sprintf("p, n%d, o, a\n", links)
	for i := range links {
		policy += fmt.Sprintf("g, n%d, n%d\n", i, i+1)
	}
	return policy
}

var cases = map[string]struct{ model, policy, want, warning string }{
	"rows": {
		roles,
		"# c\np,r,o,a\n\n  p, r, \"x,y\", a\ng,u,r",
		"permit u a o; permit r a x,y; deny u b o",
		"",
	},
	"semicolons": {roles, "sep=;\n\"# a; b\";;;\np;r;x,y;a\n;;;\ng;u;r;", "permit u a x,y", "spreadsheet"},
	"tabs":       {roles, "\"p\"\tr\to\ta\ng\tu\tr\t", "permit u a o", "spreadsheet"},
	"a title and a header": {
		roles,
		"Permissions,March,,\n\nptype,v0,v1,v2,v3\np,r,o,a,\ng,u,r,,",
		"permit u a o",
		"spreadsheet",
	},
	"padding": {roles, "p, u , o, a", "deny u a o", "keeps the space"},
	"star":    {roles, "p, u, *, a", "deny u a o; permit u a *", "matches only itself"},
	"keyMatch": {
		objectsBy("keyMatch"),
		"p, u, /a/*/b, a",
		"permit u a /a/x/c; permit u a /a/; deny u a /a",
		"ignores what follows",
	},
	"keyMatch2": {
		objectsBy("keyMatch2"),
		"p, u, /a/:id/*, a\np, v, *, a",
		"permit u a /a/1/x/y; deny u a /a//x; permit v a x",
		"",
	},
	"colon": {
		objectsBy("keyMatch2"),
		"p, u, doc:read, a",
		"permit u a doc:write",
		"start of a parameter",
	},
	"dot": {objectsBy("keyMatch2"), "p, u, /a.json, a", "permit u a /aXjson", "any character"},
	"keyMatch5": {
		objectsBy("keyMatch5"),
		"p, u, /a/{id}/b, a",
		"permit u a /a/1/b?x=/y; deny u a /a/1?/b; deny u a /a/1/b/c",
		"",
	},
	"globMatch": {
		objectsBy("globMatch"),
		"p, u, /a/*, a\np, u, \"/{b,c}/**\", a",
		"permit u a /a/x; deny u a /a/x/y; permit u a /c/x/y; permit u a /b; deny u a /bx",
		"",
	},
	"regexMatch": {
		objectsBy("regexMatch"),
		"p, u, ^a|b$, a",
		"permit u a ax; permit u a xb; deny u a xa",
		"not anchored",
	},
	"anchored": {objectsBy("regexMatch"), "p, u, ^(a|b)$, a", "permit u a b; deny u a ab", ""},
	"wildcards": {
		plain("(g(r.sub, p.sub) || p.sub == '*') && \\\n (p.obj == r.obj) && (p.act == \"*\" || r.act == p.act) # why"),
		"p, *, o, a\np, u, x, *", "permit v a o; permit u b x; deny v b x", "",
	},
	"deny": {
		model("sub, obj, act", "sub, obj, act, note, eft", "_, _", andDeny, "g(r.sub, p.sub)"+equal),
		"p, u, o, a, , allow\np, v, o, a, x, allow\np, r, o, a, y, deny\ng, u, r", "deny u a o; permit v a o", "",
	},
	"deny without its effect": {
		model(
			"sub, obj, act",
			"sub, obj, act, eft",
			"_, _",
			allow,
			"g(r.sub, p.sub)"+equal,
		),
		"p, u, o, a, allow\np, u, o, a, deny",
		"permit u a o",
		"no effect",
	},
	"other names": {
		model(
			"user, action, thing",
			"role, thing, action",
			"_, _",
			allow,
			"g(r.user, p.role) && r.thing == p.thing && r.action == p.action",
		),
		"p, u, o, a",
		"permit u a o",
		"",
	},
	"g unused": {plain("r.sub == p.sub" + equal), "p, r, o, a\ng, u, r", "deny u a o", "does not call g"},
	"domains": {
		domains("r.dom == p.dom"),
		"p, r, d, o, a\np, r, e, o, a\ng, u, r, d",
		"permit u a o d; deny u a o e; deny u a o; permit r a o e",
		"",
	},
	"any domain": {
		domains(`(r.dom == p.dom || p.dom == "*")`),
		"p, r, *, o, a\ng, u, r, d\ng, v, r, *",
		"permit u a o d; deny u a o e; deny v a o d",
		"domain matching function",
	},
	"domain pattern": {domains("keyMatch(r.dom, p.dom)"), "p, r, *, o, a\ng, v, r, *", "permit v a o d", ""},
	"ten links":      {roles, chain(10), "permit n0 a o", ""},
	"eleven links":   {roles, chain(11), "deny n0 a o; permit n1 a o", "at most 10 links"},
	"a cycle":        {roles, chain(3) + "g, n3, n1", "permit n0 a o; permit n2 a o", ""},
}

func TestMeaning(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			all, notices, err := read(c.model, c.policy)
			if err != nil || !casbin.IsModel(c.model) || !casbin.MayBePolicy(c.policy) {
				t.Fatalf("not read: %v", err)
			}
			plaintest.Check(t, all, strings.Split(c.want, ";")...)
			if (len(notices) == 0) != (c.warning == "") || !strings.Contains(fmt.Sprint(notices), c.warning) {
				t.Errorf("got %v, want warning %q", notices, c.warning)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ model, policy, want string }{
		{objectsBy("keyMatch3"), "", "m:10: keyMatch3(r.obj, p.obj) is not supported"},
		{plain(`r.sub == p.sub` + equal + ` || r.sub == "root"`), "", `m:10: || r.sub == "root" is not supported`},
		{
			plain(`r.sub == p.sub && (r.obj == p.obj || p.act == "*") && r.act == p.act`),
			"",
			`|| p.act == "*" is not supported`,
		},
		{
			plain("r.sub == p.sub && keyMatch(p.obj, r.obj) && r.act == p.act"),
			"",
			"keyMatch(p.obj, r.obj) is not supported",
		},
		{plain("r.sub == p.sub && g(r.obj, p.obj) && r.act == p.act"), "", "g on r.obj is not supported"},
		{plain("r.sub == p.sub && r.obj == p.obj"), "", "does not compare r.act"},
		{plain("!g(r.sub, p.sub)" + equal), "", "!g(r.sub, p.sub) is not supported"},
		{
			model("sub, obj, act", "sub, obj, act", "_, _\ng2 = _, _", allow, "r.sub == p.sub"+equal),
			"",
			`m:7: "g2" is not supported`,
		},
		{
			model("sub, obj, act", "sub, obj, act", "_, _", "priority(p.eft) || deny", "r.sub == p.sub"+equal),
			"",
			`m:8: the effect "priority(p.eft) || deny"`,
		},
		{model("sub, obj, act, ip", "sub, obj, act", "_, _", allow, "r.sub == p.sub"+equal), "", "m:2: the request"},
		{"[matchers]\nm = x", "", "lacks"},
		{roles, "p, u, o, a\np, u, o, a, b", "p:2: this p row has 4 fields and the model defines 3"},
		{roles, "type,subject,action,object\np,u,a,o", `p:1: the column "action" is not where`},
		{roles, "ptype,v1,v0,v2\np,o,u,a", `p:1: the column "v1" is not where`},
		{roles, "P, u, o, a\np, v, o, a", `p:1: the model defines no rows of type "P"`},
		{roles, "p u o a\np, v, o, a", "p:1: the model defines no rows"},
		{roles, "p, v, o, a\np;u;o;a", "p:2: the model defines no rows"},
		{roles, "g, u, r, d", "p:1: this g row has 3 fields"},
		{roles, "p2, u, o, a", `p:1: the model defines no rows of type "p2"`},
		{roles, `p, u, "o, a`, "p:1: "},
		{objectsBy("regexMatch"), "p, u, (, a", "p:1: Casbin cannot match"},
		{objectsBy("globMatch"), "p, u, [a, a", "p:1: the glob"},
		{domains("r.dom == p.dom"), "p, u, , o, a", "p:1: an empty p.dom"},
		{domains("r.dom == p.dom"), "g, u, r, ", "p:1: an empty field"},
		{domains("keyMatch(r.dom, p.dom)"), "p, u, d*, o, a", `p:1: the pattern "d*" is not supported`},
	} {
		if all, _, err := read(c.model, c.policy); err == nil || all != nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestWhichSubjectsAreRoles(t *testing.T) {
	const policy = "p, spare, o, a\np, ann, o, b\ng, ann, staff"
	for model, want := range map[string]string{
		roles: "[holds(staff, staff) holds(spare, spare) possesses(spare, a, " +
			"o) granted(ann, b, o) holds(ann, staff)]",
		plain("r.sub == p.sub" + equal): "[granted(spare, a, o) granted(ann, b, o)]",
	} {
		if all, _, err := read(model, policy); fmt.Sprint(all) != want {
			t.Errorf("got %v, %v, want %s", all, err, want)
		}
	}
}

func TestTablesAreNotPolicies(t *testing.T) {
	for _, text := range []string{"", "user,role\np,a,b", "group,role,x", "p,admin"} {
		if casbin.IsPolicy(text) || casbin.IsModel(text) {
			t.Errorf("recognized %q", text)
		}
	}
}

// In any graph, a name has exactly the roles within ten links, and inheritance has no cycle.
func TestLinks(t *testing.T) {
	const size = 14
	rapid.Check(t, func(t *rapid.T) {
		var policy string
		var links [][3]int
		add := func(from, to, domain int) {
			links = append(links, [3]int{from, to, domain})
			policy += fmt.Sprintf("g, n%d, n%d, %s\n", from, to, []string{"*", "d1", "d2"}[domain])
		}
		node := rapid.IntRange(0, size-1)
		for i := range size {
			policy += fmt.Sprintf("p, n%d, *, o%[1]d, a\n", i)
		}
		for i := range size - 1 {
			add(i, i+1, rapid.IntRange(0, 1).Draw(t, "domain"))
		}
		for range rapid.IntRange(0, 4).Draw(t, "more") {
			add(node.Draw(t, "from"), node.Draw(t, "to"), rapid.IntRange(0, 2).Draw(t, "domain"))
		}
		all, _, err := read(domains("keyMatch(r.dom, p.dom)"), policy)
		if err != nil {
			t.Fatal(err)
		}
		for start := range size * 3 {
			user := start / 3
			domain := 1 + start%3
			held := []int{user}
			for range 10 {
				before := slices.Clone(held)
				for _, l := range links {
					if slices.Contains(before, l[0]) && (l[2] == 0 || l[2] == domain) {
						held = append(held, l[1])
					}
				}
			}
			for role := range size {
				q := plaintest.Request{
					User:      fmt.Sprint("n", user),
					Action:    "a",
					Object:    fmt.Sprint("o", role),
					Namespace: fmt.Sprint("d", domain),
				}
				if got := plaintest.Permits(all, q); got != slices.Contains(held, role) {
					t.Fatalf("%v: got %v", q, got)
				}
			}
		}
		edges := slices.DeleteFunc(all, func(f facts.Fact) bool { return f.Kind != facts.Inherits })
		for range size {
			before := slices.Clone(edges)
			edges = slices.DeleteFunc(edges, func(f facts.Fact) bool {
				return !slices.ContainsFunc(before, func(g facts.Fact) bool { return g.Subject == f.Name })
			})
		}
		if len(edges) > 0 {
			t.Fatalf("a cycle in %v", edges)
		}
	})
}

func TestCorpus(t *testing.T) {
	for _, name := range []string{"croupier", "deny", "domains", "hierarchy", "keymatch"} {
		t.Run(name, func(t *testing.T) {
			folder := plaintest.Corpus(t, "casbin/"+name)
			files := plaintest.Files[casbin.File](t, filepath.Join(folder, "workspace"))
			all, notices, err := casbin.Read(files[0], files[1:])
			if err != nil {
				t.Fatal(err)
			}
			t.Log(notices)
			plaintest.Replay(t, folder, all)
		})
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range cases {
		f.Add(c.model, c.policy)
	}
	f.Fuzz(func(t *testing.T, model, policy string) {
		all, _, _ := read(strings.ToValidUTF8(model, ""), strings.ToValidUTF8(policy, ""))
		for _, fact := range all {
			_, err := regexp.Compile(fact.Permission().Object.Expr())
			if err != nil || fact.Subject == "" || fact.Source.Line == 0 {
				t.Errorf("%v at %v: %v", fact, fact.Source, err)
			}
		}
	})
}

func TestExample(t *testing.T) {
	files := plaintest.Files[casbin.File](t, "../../../testdata/casbin")
	all, notices, err := casbin.Read(files[0], files[1:])
	if err != nil || len(notices) > 0 {
		t.Fatal(err, notices)
	}
	plaintest.Check(
		t,
		all,
		"permit lisa PUT /orders/7 north",
		"deny lisa POST /orders/7/refund north",
		"deny lisa PUT /orders/7 south",
	)
}
