package reasoner_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/open-policy-agent/opa/v1/bundle"
	"github.com/open-policy-agent/opa/v1/rego"
	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/internal/regogen"
)

// fleet is a bundle in an OPA with its default settings: rules are indexed, and a failing built-in is undefined.
type fleet struct {
	t     rapid.TB
	query rego.PreparedEvalQuery
}

func newFleet(t rapid.TB, r *reasoner.Reasoner) fleet {
	var archive bytes.Buffer
	if err := r.WriteBundle(&archive); err != nil {
		t.Fatal(err)
	}
	b, err := bundle.NewReader(&archive).Read()
	if err != nil {
		t.Fatal(err)
	}
	query, err := rego.New(
		rego.Query("data.proviso.decision"),
		rego.ParsedBundle("proviso", &b),
	).PrepareForEval(
		context.Background(),
	)
	if err != nil {
		t.Fatal(err)
	}
	return fleet{t, query}
}

// halted is what a test makes of an evaluation that ends without a decision.
const halted reasoner.Reason = "halted"

func (f fleet) decide(input any) reasoner.Decision {
	results, err := f.query.Eval(context.Background(), rego.EvalInput(input))
	if err != nil {
		return reasoner.Decision{Effect: reasoner.Deny, Reason: halted, Error: err.Error()}
	}
	var d reasoner.Decision
	if encoded, err := json.Marshal(results[0].Expressions[0].Value); err != nil || json.Unmarshal(encoded, &d) != nil {
		f.t.Fatalf("not a decision: %v", results)
	}
	return d
}

func differs(want, got reasoner.Decision) string {
	if want.Reason == reasoner.Error && got.Reason == halted {
		return "" // No decision is a denial too; see "key conflict" below.
	}
	want.Error, got.Error = "", ""
	return cmp.Diff(want, got)
}

func TestBundleAgreesWithDecide(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, regogen.Pick(t, regogen.Exact, regogen.Full))
		r := w.load(t)
		opa := newFleet(t, r)
		requests := newSampler(t, w)
		for range 20 {
			request := requests.request().Request
			want, _ := r.Decide(context.Background(), request)
			got := opa.decide(request)
			// A guard may see a failure that evaluation stops short of.
			if diff := differs(want, got); diff != "" && (got.Reason != reasoner.Error || w.fragment != regogen.Full) {
				t.Fatalf("%+v: %s\n%s", request, got.Error, diff)
			}
			key := sample(requests, contextKeys...)
			request.Context[key] = sample[any](requests, nil, "5", 5, true, []int{})
			if sample(requests, true, false) {
				delete(request.Context, key)
			}
			want, _ = r.Decide(context.Background(), request)
			if opa.decide(request).Permitted() && !want.Permitted() {
				t.Fatalf("the bundle permits %+v, which is %s", request, want.Reason)
			}
		}
	})
}

const openToAll = `
users:
  ann: {roles: [all], attributes: {level: 0, name: 7}}
  "7": {attributes: {blocked: true}}
roles:
  all: {permissions: {"*": ["*"]}}
`

func loadBundled(t *testing.T, files map[string]string) *reasoner.Reasoner {
	t.Helper()
	r, err := reasoner.Load(mapFS(files))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func withPolicy(rules string) map[string]string {
	return map[string]string{
		"facts.yaml": openToAll,
		"p.rego": "# METADATA\n# custom:\n#   governs: {a: [read]}\n#   context: {n: number, s: string}\n" +
			"package policies.p\n" + rules,
	}
}

// In each policy something fails for n = 0 or s = "x", and nothing does or forbids for n = 5 and s = "1".
func TestBundleDeniesWhereEvaluationFails(t *testing.T) {
	for name, c := range map[string]struct {
		rules string
		want  reasoner.Reason
	}{
		"division": {`forbid if 10 / input.context.n > 5`, reasoner.Error},
		"negation": {`forbid if not to_number(input.context.s) > 0`, reasoner.Error},
		"negated call": {
			"forbid if not regex.match({\"1\": \"a\", \"x\": \"(\"}[input.context.s], \"a\")", reasoner.Error,
		},
		"in a permit":      {`permit if 10 / input.context.n > 5`, reasoner.Error},
		"before the index": {"forbid if { 10 / input.context.n > 5; input.user == \"bob\" }", reasoner.Error},
		"function":         {"big(n) if 10 / n > 5\nforbid if big(input.context.n)", reasoner.Error},
		"pattern argument": {"big([_, n], _) if 10 / n > 5\nforbid if big([1, input.context.n], 2)", reasoner.Error},
		"default":          {"default share := 0\nshare := 10 / input.context.n\nforbid if share > 5", reasoner.Error},
		"else": {
			"f(n, _) := 1 if n > 1\nelse := 10 / n\nforbid if f(input.context.n, 0) > 5", reasoner.Error,
		},
		"else not reached": {
			"f(n) := 1 if n == 5\nelse := 1 / (n - 5) + 1 / n\nforbid if f(input.context.n) > 5", reasoner.Error,
		},
		"comprehension": {`forbid if count([x | some x in [1, input.context.n]; 1 / x > 9]) > 0`, reasoner.Error},
		"its head":      {`forbid if 9 in {(1 / x) | some x in [1, input.context.n]}`, reasoner.Error},
		"one name twice": {
			"xs := [1, input.context.n]\nforbid if { count([i | xs[i]]) == 2; count([y | xs[i]; y := 1 / xs[i]; " +
				"y > 9]) > 0 }",
			reasoner.Error,
		},
		"every": {`forbid if every x in [input.context.n] { 10 / x > 5 }`, reasoner.Error},
		"every, without a key": {
			`forbid if { every _, x in [1] { x > 0 }; 10 / input.context.n > 5 }`, reasoner.Error,
		},
		"every, without a value": {
			`forbid if { every i, _ in [1] { i < 9 }; every _ in [1] { 10 / input.context.n > 5 } }`, reasoner.Error,
		},
		"every, nested": {
			`forbid if { every _, xs in [[1]] { every _, x in xs { x > 0 }; 10 / input.context.n > 5 }; 1 / 1 > 0 }`,
			reasoner.Error,
		},
		"every, in two values": {
			"q := 1 if every _, x in [1] { x > 0 }\nq := 2 if input.context.n < 1\nforbid if q > 5", reasoner.Error,
		},
		"partial set":     {"bad contains x if { x := 10 / input.context.n; x > 5 }\nforbid if bad[_]", reasoner.Error},
		"wildcard":        {"xs := [[1], [input.context.n]]\nforbid if 1 / xs[_][_] > 9", reasoner.Error},
		"template":        {`forbid if $"{10 / input.context.n}" == "9"`, reasoner.Error},
		"empty maximum":   {`forbid if max([x | some x in [input.context.n]; 1 / x > 9]) > 0`, reasoner.Error},
		"listed maximum":  {`forbid if 10 / max([input.context.n, -1]) > 5`, reasoner.Error},
		"maximum of text": {`forbid if max({"1": [], "x": ""}[input.context.s]) > 0`, reasoner.Error},
		"attribute type": {
			"forbid if { input.context.n == 0; startswith(data.facts.users.ann.attributes.name, \"x\") }",
			reasoner.Error,
		},
		"not boolean": {`forbid := {"1": false, "x": 3}[input.context.s]`, reasoner.Error},
		"or": {
			"import future.keywords.or\nforbid if { input.context.n > 9 or 10 / input.context.n > 5 }", reasoner.Error,
		},
		"and": {
			"import future.keywords.and\nforbid if { input.context.n < 9 and 10 / input.context.n > 5 }",
			reasoner.Error,
		},
		"not with a body": {
			"import future.keywords.not\nforbid if not { x := 10 / input.context.n; x < 5 }", reasoner.Error,
		},
		"conflict": {
			"q := 1 if input.context.n < 9\nq := 2 if input.context.n < 1\nforbid if { q > 5; input.user == \"bob\" }",
			reasoner.Error,
		},
		"key conflict": {
			"o[k] := v if { some v in [5, input.context.n]; k := \"k\" }\nforbid if { o.k > 5; input.user == \"bob\" }",
			halted,
		},
		"comprehended key": {
			"forbid if { o := {\"k\": v | some v in [5, input.context.n]}; o.k > 5; input.user == \"bob\" }", halted,
		},
		"library's false": {
			"import data.proviso.rbac\nforbid if rbac.holds(input.user, {\"1\": \"all\", " +
				"\"x\": \"none\"}[input.context.s]) == false",
			reasoner.Forbidden,
		},
		"after its false": {
			"import data.proviso.rbac\nforbid if { has := rbac.is_in(input.user, \"it\"); has == false; " +
				"10 / input.context.n > 5 }",
			reasoner.Error,
		},
		"number as a name": {`forbid if data.facts.users[input.context.n + 7].attributes.blocked`, reasoner.Forbidden},
	} {
		t.Run(name, func(t *testing.T) {
			r := loadBundled(t, withPolicy(c.rules))
			opa := newFleet(t, r)
			request := reasoner.Request{
				User:    "ann",
				Action:  "read",
				Object:  "a",
				Context: map[string]any{"n": 0, "s": "x"},
			}
			if d, _ := r.Decide(t.Context(), request); d.Permitted() {
				t.Fatal("the engine permits, so the case shows nothing")
			}
			if d := opa.decide(request); d.Reason != c.want {
				t.Errorf("where it fails: %+v, want %s", d, c.want)
			}
			request.Context = map[string]any{"n": 5, "s": "1"}
			if d := opa.decide(request); !d.Permitted() {
				t.Errorf("where nothing fails: %+v", d)
			}
		})
	}
}

// A stock OPA indexes rules by these tests, and the embedded engine does not.
func TestRuleIndexHidesNoForbid(t *testing.T) {
	tests := []string{
		`glob.match("a/*", ["/"], input.context.s)`,
		`glob.match("*.b", [], input.context.s)`,
		`glob.match("*", ["/"], input.context.s)`,
		`glob.match("a.*", [".", "/"], input.context.s)`,
		`glob.match("a/*", null, input.context.s)`,
		`glob.match("a/**", ["/"], input.context.s)`,
		`input.context.s == "a"`,
		`input.context.s in {"a/b", ""}`,
		`startswith(input.context.s, "a/")`,
		`endswith(input.context.s, "b")`,
		`input.context.n == 10`,
		`input.context.n in [0, 1.5]`,
		`input.context.n`,
	}
	rapid.Check(t, func(rt *rapid.T) {
		var rules string
		for _, body := range rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(tests), 1, 2), 1, 3).Draw(rt, "bodies") {
			rules += "forbid if { " + strings.Join(body, "; ") + " }\n"
		}
		r := loadBundled(t, withPolicy(rules))
		opa := newFleet(rt, r)
		for range 30 {
			request := reasoner.Request{User: "ann", Action: "read", Object: "a", Context: map[string]any{
				"s": rapid.StringMatching(`[ab./]{0,4}`).Draw(rt, "s"),
				"n": rapid.SampledFrom([]json.Number{"10", "10.0", "1e1", "-0", "0.0", "1.50", "3"}).Draw(rt, "n"),
			}}
			if want, _ := r.Decide(t.Context(), request); differs(want, opa.decide(request)) != "" {
				rt.Fatalf("%s%v: %s", rules, request.Context, differs(want, opa.decide(request)))
			}
		}
	})
}

func TestBundleRefusesByName(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"p.rego:6: policy p cannot be bundled: time.parse_ns": withPolicy(`forbid if time.parse_ns("RFC822", ` +
			`input.context.s) > 0`),
		"s.rego:1: package system.authz cannot be bundled": {
			"facts.yaml": openToAll,
			"s.rego":     "package system.authz\nallow := true",
			"p.rego":     "package policies.p\nforbid if not data.system.authz.allow",
		},
	} {
		var archive bytes.Buffer
		err := loadBundled(t, files).WriteBundle(&archive)
		if err == nil || !strings.Contains(err.Error(), want) || archive.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q and none", err, archive.Len(), want)
		}
	}
}

func TestBundleDoesNotUseTheMachinesZone(t *testing.T) {
	opa := newFleet(t, loadBundled(t, withPolicy(`forbid if time.clock([input.context.n, input.context.s])[0] > 23`)))
	for zone, want := range map[string]reasoner.Reason{"UTC": reasoner.Granted, "Local": reasoner.Error} {
		if d := opa.decide(
			reasoner.Request{User: "ann", Action: "read", Object: "a", Context: map[string]any{"n": 0, "s": zone}},
		); d.Reason != want {
			t.Errorf("%s: %+v, want %s", zone, d, want)
		}
	}
}

func TestBundleReadsContextAsDecideDoes(t *testing.T) {
	policy := "# METADATA\n# custom:\n#   governs: {a: [read]}\n#   context: {x.y.z: number}\n" +
		"#   defaults: {x.y.z: %d}\n#   on_deny: [%s, record]\npackage policies.%[2]s\n" +
		"forbid if input.context.x.y.z == %d"
	r := loadBundled(t, map[string]string{
		"facts.yaml":   openToAll,
		"proviso.yaml": "on_permit: [welcome]\non_deny: [sorry]",
		"p.rego": fmt.Sprintf(
			policy,
			1,
			"p",
			2,
		),
		"q.rego": fmt.Sprintf(policy, 3, "q", 1),
		"r.rego": fmt.Sprintf(policy, 3, "r", 2),
	})
	opa := newFleet(t, r)
	for given, want := range map[string]reasoner.Reason{
		`{}`: reasoner.Granted, `{"x": {"y": {"z": 9}}, "other": null}`: reasoner.Granted,
		`{"x.y.z": 2}`:                       reasoner.Forbidden,
		`{"x": {"y.z": 1}}`:                  reasoner.Forbidden,
		`{"x.y": {"z": 2.0}}`:                reasoner.Forbidden,
		`{"x.y.z": 9, "x": {"y": {"z": 9}}}`: reasoner.Error,
		`{"x": 1}`:                           reasoner.Error,
		`{"x": {"y": []}}`:                   reasoner.Error,
		`{"x": null}`:                        reasoner.Error,
		`{"x.y.z": null}`:                    reasoner.Error,
		`{"x.y.z": "2"}`:                     reasoner.Error,
		`{"x.y.z": 1e1000}`:                  reasoner.Error,
	} {
		request := reasoner.Request{User: "ann", Action: "read", Object: "a"}
		decodeNumbers(t, given, &request.Context)
		d, _ := r.Decide(t.Context(), request)
		if got := opa.decide(request); got.Reason != want || differs(d, got) != "" {
			t.Errorf("%s: %s, want %s\n%s", given, got.Reason, want, differs(d, got))
		}
	}
}

func decodeNumbers(t *testing.T, text string, into any) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		t.Fatal(err)
	}
}

func TestBundleDeniesMalformedInput(t *testing.T) {
	opa := newFleet(t, loadBundled(t, map[string]string{"facts.yaml": openToAll}))
	const names = `"user": "ann", "action": "read", "object": "a"`
	for _, text := range []string{
		`null`, `[]`, `"ann"`, `{}`, `{"user": "ann", "action": "read"}`,
		`{"user": "ann", "action": "", "object": "a"}`,
		`{"user": "ann", "action": 1, "object": "a"}`,
		`{` + names + `, "role": ["x"]}`,
		`{` + names + `, "roles": "all"}`,
		`{` + names + `, "roles": false}`,
		`{` + names + `, "roles": []}`,
		`{` + names + `, "groups": [1]}`,
		`{` + names + `, "namespace": []}`,
		`{` + names + `, "context": 1}`,
	} {
		var input any
		if decodeNumbers(t, text, &input); opa.decide(input).Reason != reasoner.Error {
			t.Errorf("%s: %+v", text, opa.decide(input))
		}
	}
	var input any
	if decodeNumbers(
		t,
		`{`+names+`, "groups": null, "delegate_to": "", "context": null}`,
		&input,
	); !opa.decide(
		input,
	).Permitted() {
		t.Errorf("empty keys: %+v", opa.decide(input))
	}
}

func TestBundleDeniesNamesThatAreNotComposed(t *testing.T) {
	opa := newFleet(t, loadBundled(t, map[string]string{"facts.yaml": openToAll + "objects: {\"\u0b95\u0bbe\": {}}"}))
	permits := func(object string) bool {
		return opa.decide(reasoner.Request{User: "ann", Action: "read", Object: object}).Permitted()
	}
	for _, name := range []string{"café", "東京", "한국", "हिन्दी", "\u0b95\u0bbe"} {
		if !permits(name) {
			t.Errorf("%+q is composed, and is denied", name)
		}
	}
	for _, name := range []string{
		"cafe\u0301", "\u212b", "\u1112\u1161", "a\u0315\u0316", "\U0002f800", strings.Repeat("\uff9e", 31),
	} {
		if norm.NFC.String(name) == name || permits(name) {
			t.Errorf("%+q is permitted, or is no test", name)
		}
	}
}

func TestBundleLimitsActiveRoles(t *testing.T) {
	roles := []string{"a", "b", "c", "d", "e", "f", "g"}
	r := loadBundled(t, map[string]string{"proviso.yaml": "require_active_roles: true", "facts.yaml": `
users: {ann: {roles: [a, b, c, d, e, f]}}
roles:
  a: {sensitivity: 1, permissions: {x: [read]}}
  b: {sensitivity: 1}
  c: {sensitivity: 2.5, inherits: [a]}
  d: {sensitivity: 3}
  e: {sensitivity: 5}
  f: {}
  g: {}
constraints: [{id: hat, exclusive_roles: [a, f], when: active}]
`})
	opa := newFleet(t, r)
	reasons := map[reasoner.Reason]bool{}
	for subset := range 1 << len(roles) {
		request := reasoner.Request{User: "ann", Action: "read", Object: "x"}
		request.Roles = slices.DeleteFunc(
			slices.Clone(roles),
			func(role string) bool { return subset>>(role[0]-'a')&1 == 0 },
		)
		want, _ := r.Decide(t.Context(), request)
		reasons[want.Reason] = true
		if differs(want, opa.decide(request)) != "" {
			t.Errorf("%v: %s", request.Roles, differs(want, opa.decide(request)))
		}
	}
	if len(reasons) != 4 {
		t.Errorf("the subsets gave only %v", reasons)
	}
}
