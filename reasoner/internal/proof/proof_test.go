package proof_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/storage"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

const input = `{"user": "u5", "roles": ["a", "b", "c"], "path": ["users", "u5"], "off": false}`

// data has 40 users, each of whom reports to the one with half the number.
func data() ast.Object {
	var users, names, boss []string
	for i := range 40 {
		users = append(users, fmt.Sprintf(`"u%d": {"level": %d, "team": "t%d"}`, i, i, i%4))
		names = append(names, fmt.Sprintf(`"u%d"`, i))
		boss = append(boss, fmt.Sprintf(`"u%d": ["u%d"]`, i, i/2))
	}
	return ast.MustParseTerm(fmt.Sprintf(
		`{"users": {%s}, "names": [%s], "boss": {%s},
		"costs": [5, -2, 30, 1, 20], "tree": {"a": [1, {"b": "x"}], "c": 2}}`,
		strings.Join(users, ","), strings.Join(names, ","), strings.Join(boss, ","),
	)).Value.(ast.Object)
}

var allow = ast.MustParseRef("data.p.allow")

func explain(t *testing.T, rules string, budget *proof.Budget) []*proof.Node {
	t.Helper()
	return explainer(t, rules, budget).Value(allow)
}

// explainer returns an explainer with no plugin.
func explainer(t *testing.T, rules string, budget *proof.Budget) *proof.Explainer {
	t.Helper()
	const header = "package p import future.keywords.and import future.keywords.or\n"
	compiler, err := ast.CompileModules(map[string]string{"p.rego": header + rules})
	if err != nil {
		t.Fatal(err)
	}
	store := inmem.NewFromASTObject(data())
	txn := storage.NewTransactionOrDie(t.Context(), store)
	program := proof.Program{Compiler: compiler, Input: ast.MustParseTerm(input)}
	program.Query = func(body ast.Body) *topdown.Query {
		query := topdown.NewQuery(body).WithCompiler(compiler).WithInput(program.Input)
		return query.WithStore(store).WithTransaction(txn)
	}
	program.Locate = func(ast.Ref) facts.Source { return facts.Source{File: "data.json", Line: 1} }
	return proof.New(t.Context(), program, budget)
}

func outline(nodes []*proof.Node, indent string) string {
	var text strings.Builder
	for _, n := range nodes {
		mark := map[bool]string{true: "+", false: "-"}[n.Holds]
		fmt.Fprintf(&text, "\n%s%s %s (%s, %s)", indent, mark, n.Claim, n.Kind, n.Source)
		text.WriteString(outline(n.Premises, indent+"  "))
	}
	return text.String()
}

// leaves returns, once each, what a proof cites of the input and the data. An absence starts with "not".
func leaves(list []string, nodes []*proof.Node) []string {
	for _, n := range nodes {
		list = leaves(list, n.Premises)
		claim := strings.TrimPrefix(n.Claim, "data.")
		if n.Kind == proof.Absence {
			claim = "not " + claim
		}
		if n.Kind != proof.Rule && n.Kind != proof.Test && !slices.Contains(list, claim) {
			list = append(list, claim)
		}
	}
	return list
}

func TestOrdinaryRego(t *testing.T) {
	for _, c := range [][2]string{
		{"allow if {\n\"b\" in input.roles\nsenior(input.user)\n}\nsenior(u) if data.users[u].level > 3", `
+ allow (rule, p.rego:2)
  + "b" in input.roles: "b" in ["a", "b", "c"] (test, p.rego:3)
    + input.roles[1] = "b" (context, p.rego:3)
  + senior("u5") (rule, p.rego:6)
    + data.users[u].level > 3: 5 > 3 (test, p.rego:6)
      + input.user = "u5" (context, p.rego:4)
      + data.users.u5.level = 5 (data, data.json:1)`},
		{"default allow := false\nallow if input.off\nallow if { input.user; input.admin }", `
+ allow = false (rule, p.rego:2)
  + this definition does not apply (rule, p.rego:3)
    - input.off (test, p.rego:3)
      + input.off = false (context, p.rego:3)
  + this definition does not apply (rule, p.rego:4)
    + input.user (test, p.rego:4)
      + input.user = "u5" (context, p.rego:4)
    - input.admin (test, p.rego:4)
      - input.admin is given (absence, p.rego:4)`},
		{"allow := 1 if input.off\nelse := 2 if not input.project\nelse := 3", `
+ allow = 2 (rule, p.rego:3)
  + the earlier branch does not apply (rule, p.rego:2)
    - input.off (test, p.rego:2)
      + input.off = false (context, p.rego:2)
  + not input.project (test, p.rego:3)
    - input.project is given (absence, p.rego:3)`},
		{"allow if data.tree.c + data.tree.c == 4", `
+ allow (rule, p.rego:2)
  + data.tree.c + data.tree.c == 4 (test, p.rego:2)
    + data.tree.c = 2 (data, data.json:1)`},
		{"on if input.off == true\nallow if on with input.off as true", `
+ allow (rule, p.rego:3)
  + on (rule, p.rego:2)
    + input.off == true (test, p.rego:2)`},
		{"by[u.team] contains name if some name, u in data.users\nallow if \"u6\" in by.t1", `
- allow (rule, p.rego:3)
  - "u6" in by.t1: "u6" in {"u1", "u13", "u17", "u21", "u25", "u29", "u33", "u37", "u5", "u9"} (test, p.rego:3)
    - by["t1"] has "u6" (rule, p.rego:2)
      - u.team: "t1" == "t2" (test, p.rego:2)
        + data.users.u6.team = "t2" (data, data.json:1)`},
	} {
		if diff := cmp.Diff(c[1], outline(explain(t, c[0], new(proof.Budget)), "")); diff != "" {
			t.Error(c[0], diff)
		}
	}
}

func TestAProofCitesWhatMattered(t *testing.T) {
	const helpers = `
levels := [u.level | some u in data.users]
seniors := {name | some name, u in data.users; u.level > 20}
team_of := {name: u.team | some name, u in data.users}
roles := {r | some r in input.roles}
by_team[u.team] contains name if some name, u in data.users
record[name] := {"rank": u.level, "in": u.team} if some name, u in data.users
level(name) := data.users[name].level
total := count(data.names)
me := input.user
`
	const u7 = "users.u7 is defined; " // A rule that goes through the users cites the key that it found.
	const allCosts = "costs = [5, -2, 30, 1, 20]"
	for _, c := range []struct {
		body  string
		holds bool
		want  string
	}{
		{`"u37" in data.names`, true, `names[37] = "u37"`},
		{`"zed" in data.names`, false, `not names has "zed"`},
		{`"z" in input.roles`, false, `input.roles = ["a", "b", "c"]`},
		{`3, "u3" in data.names`, true, `names[3] = "u3"`},
		{`"u37" in seniors`, true, `users.u37 is defined; users.u37.level = 37`},
		{`"u7" in seniors`, false, `users.u7.level = 7`},
		{`37 in levels`, true, `users.u37 is defined; users.u37.level = 37`},
		{`team_of.u7 == "t3"`, true, u7 + `users.u7.team = "t3"`},
		{`"u7" in by_team.t3`, true, u7 + `users.u7.team = "t3"`},
		{`record.u7.rank == 7`, true, u7 + `users.u7.level = 7`},
		{`"u7" in object.keys(data.users)`, true, `users.u7 is defined`},
		{`"u7" in sort(data.names)`, true, `names[7] = "u7"`},
		{`array.concat(input.roles, data.names)[4] == "u1"`, true, `names[1] = "u1"`},
		{`input.path = ["users", id]; level(id) == 5`, true,
			`input.path[0] = "users"; input.path[1] = "u5"; users.u5.level = 5`},

		{`object.get(data.users, ["u7", "level"], 0) == 7`, true, `users.u7.level = 7`},
		{`object.get(data.users, "zed", {"level": 0}).level == 0`, true, `not users.zed.level is defined`},
		{`object.get(data.users, "zed", data.users.u1).level == 1`, true,
			`not users.zed is defined; users.u1.level = 1`},
		{`object.get(team_of, "u7", "") == "t3"`, true, u7 + `users.u7.team = "t3"`},

		{`count(data.names) > 1`, true, `names[0] = "u0"; names[1] = "u1"`},
		{`count(data.names) >= 1`, true, `names[0] = "u0"`},
		{`1 <= total`, true, `names[0] = "u0"`},
		{`total < 2`, false, `names[0] = "u0"; names[1] = "u1"`},
		{`total <= 1`, false, `names[0] = "u0"; names[1] = "u1"`},
		{`total == 0`, false, `names[0] = "u0"`},
		{`total != 1`, true, `names[0] = "u0"; names[1] = "u1"`},
		{`count(data.costs) < 9`, true, allCosts},
		{`count(data.costs) == 5`, true, allCosts},
		{`count(data.costs) >= 5`, true, `costs[0] = 5; costs[1] = -2; costs[2] = 30; costs[3] = 1; costs[4] = 20`},
		{`count(data.tree) == 2`, true, `tree.a is defined; tree.c = 2`},
		{`count(seniors) > 0`, true, `users.u21 is defined; users.u21.level = 21`},
		{`data.names != []`, true, `names[0] = "u0"`},
		{`[] == data.names`, false, `names[0] = "u0"`},

		{`sum(data.costs) >= 28`, true, `costs[1] = -2; costs[2] = 30`},
		{`sum(data.costs) > 28`, true, `costs[1] = -2; costs[2] = 30; costs[4] = 20`},
		{`sum(data.costs) < 99`, true, allCosts},
		{`max(levels) > 3`, true, `users.u39 is defined; users.u39.level = 39`},
		{`max(data.costs) < 99`, true, "costs[2] = 30; " + allCosts},
		{`min(data.costs) < 0`, true, `costs[1] = -2`},
		{`min(data.costs) > -9`, true, "costs[1] = -2; " + allCosts},

		{`count(roles & {"c", "z"}) > 0`, true, `input.roles[2] = "c"`},
		{`count({"c", "z"} & roles) > 0`, true, `input.roles[2] = "c"`},
		{`{"u7"} & seniors == set()`, true, `users.u7.level = 7`},
		{`"u7" in ({"u7"} & seniors)`, false, `users.u7.level = 7`},
		{`"c" in intersection({roles, {"c"}})`, true, `input.roles[2] = "c"`},
		{`"c" in (seniors | roles)`, true, `input.roles[2] = "c"`},
		{`"c" in union({seniors, roles})`, true, `input.roles[2] = "c"`},
		{`{"c"} - roles == set()`, true, `input.roles[2] = "c"`},
		{`"u7" in ({"u7"} - seniors)`, true, `users.u7.level = 7`},

		{`every u in data.users { u.level != 37 }`, false, `users.u37 is defined; users.u37.level = 37`},
		{`every n in input.path { n != "" }`, true,
			`input.path = ["users", "u5"]; input.path[0] = "users"; input.path[1] = "u5"`},

		{`"u9" in graph.reachable(data.boss, {"u37"})`, true,
			`boss.u37[0] = "u18"; boss.u18[0] = "u9"; boss.u9 is defined`},
		{`graph.reachable(data.boss, [me]).u2`, true, `input.user = "u5"; boss.u5[0] = "u2"; boss.u2 is defined`},
		{`"u9" in graph.reachable(data.boss, {"u2"})`, false, `boss.u2 = ["u1"]; boss.u1 = ["u0"]; boss.u0 = ["u0"]`},
		{`["u1", "u0"] in graph.reachable_paths(data.boss, {"u1", "u37"})`, true,
			`boss.u1[0] = "u0"; boss.u0 is defined; boss.u0 = ["u0"]`},
		{`walk(data.tree, [path, value]); value == "x"; count(path) == 3`, true, `tree.a[1].b = "x"`},
		{`walk(data.tree, [_, value]); value.b == "x"`, true, `tree.a[1].b = "x"`},
		{`walk(data.tree, [["c"], 2])`, true, `tree.c = 2`},

		{`unused := data.tree.c`, true, `tree.c = 2`},
		{`input.off or input.user`, true, `input.user = "u5"`},
		{`input.user and input.off`, false, `input.off = false`},

		{`me == "u1" with input.user as data.names[1]`, true, `names[1] = "u1"`},
		{`level("u1") == 2 with level as data.tree.c`, true, `tree.c = 2`},
	} {
		nodes := explain(t, "allow if { "+c.body+" }"+helpers, new(proof.Budget))
		got := strings.Join(leaves(nil, nodes), "; ")
		if got != c.want || nodes[0].Holds != c.holds {
			t.Errorf("%s\ngot  %s\nwant %s%s", c.body, got, c.want, outline(nodes, ""))
		}
	}
}

func TestAProofSaysWhereItIsCut(t *testing.T) {
	const attempts = "allow if { some name in data.names; startswith(name, \"z\") }"
	few := leaves(nil, explain(t, attempts, new(proof.Budget)))
	if len(few) != 6 || few[5] != "more attempts are not shown" {
		t.Errorf("five attempts and a cut: %q", few)
	}
	all := leaves(nil, explain(t, attempts, &proof.Budget{All: true}))
	if len(all) != 40 {
		t.Errorf("all attempts: %q", all)
	}
	derivations := explain(t, "allow if { some role in input.roles; role > \"a\" }", &proof.Budget{All: true})
	if len(derivations) != 2 {
		t.Errorf("two derivations:%s", outline(derivations, ""))
	}
	const many = "allow if every n in numbers.range(1, 1500) { n < %d }"
	passes := leaves(nil, explain(t, fmt.Sprintf(many, 2000), new(proof.Budget)))
	if !slices.Equal(passes, []string{"more members are not shown"}) {
		t.Errorf("a cut among the members: %q", passes)
	}
	fails := outline(explain(t, fmt.Sprintf(many, 1400), new(proof.Budget)), "")
	if !strings.Contains(fails, "1400 < 1400") {
		t.Errorf("a counterexample beyond the cut:%s", fails)
	}
}

// The first branch holds, so the else is never tried, although it would give the value asked for.
func TestNoDerivationThroughAnElseThatIsNotReached(t *testing.T) {
	e := explainer(t, "allow := false if input.user\nelse := true", new(proof.Budget))
	if found := e.Derivations(allow, ast.BooleanTerm(true)); found != nil {
		t.Errorf("%+v", found)
	}
}
