package reasoner_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

const scoredOffice = `
users: {ann: {roles: [clerk]}}
groups: {staff: {roles: [clerk]}}
roles:
  clerk: {permissions: {records: [read]}, sensitivity: 2}
  editor: {permissions: {records: [modify]}}
  admin: {permissions: {records: [modify], servers: [boot]}}`

func loadScored(t *testing.T, files map[string]string) *reasoner.Reasoner {
	t.Helper()
	fsys := fstest.MapFS{"facts.yaml": {Data: []byte(scoredOffice)}}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	r, err := reasoner.Load(fsys)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestScoresAsJSON(t *testing.T) {
	r := loadScored(
		t,
		map[string]string{"facts.yaml": "roles: {clerk: {permissions: {records: [read]}, sensitivity: 2}}"},
	)
	rec, _ := r.Recommend(t.Context(), reasoner.Wish{Wanted: []reasoner.Pair{{Action: "read", Object: "records"}}})
	schedule, _ := r.Schedule()
	got, err := json.Marshal([]any{r.Scores(), rec, schedule})
	want := `[{"permissions":[{"action":"read","object":"records","severity":1}],` +
		`"roles":[{"role":"clerk","damage":1,"sensitivity":2}],"users":[]},` +
		`{"roles":["clerk"],"damage":1,"excess":[],"optimal":true},{"batches":[]}]`
	if diff := cmp.Diff(want, string(got)); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestExplainScore(t *testing.T) {
	r := loadScored(t, nil)
	for name, want := range map[string]string{
		"admin":        "role",
		"ann":          "user",
		"group:staff":  "user",
		"read records": "permission",
		"records":      "permission permission",
	} {
		all, err := r.ExplainScore(name)
		var kinds []string
		for _, e := range all {
			kinds = append(kinds, e.Kind)
			damage := e.Base
			severity := 0.0
			for _, part := range e.Parts {
				damage += part.Damage
			}
			for _, share := range e.Shares {
				severity += share.Severity
			}
			if math.Abs(severity-e.Severity) > 1e-12 || e.Kind != "permission" && math.Abs(damage-e.Damage) > 1e-12 {
				t.Errorf("%s does not add up: %+v", name, e)
			}
		}
		if got := strings.Join(kinds, " "); err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestScoringSuggestsNames(t *testing.T) {
	r := loadScored(t, nil)
	_, explain := r.ExplainScore("read record")
	_, role := r.Schedule("clerc")
	_, group := r.ScheduleUser("group:staf")
	_, user := r.Recommend(
		t.Context(),
		reasoner.Wish{User: "anne", Wanted: []reasoner.Pair{{Action: "read", Object: "records"}}},
	)
	for want, err := range map[string]error{"read records": explain, "clerk": role, "staff": group, "ann": user} {
		if !strings.HasSuffix(fmt.Sprint(err), fmt.Sprintf("did you mean %q?", want)) {
			t.Errorf("got %v, want the suggestion %q", err, want)
		}
	}
}

func TestRecommendAsksThePolicies(t *testing.T) {
	policy := func(rule string) map[string]string {
		return map[string]string{
			"guard.rego": "# METADATA\n# custom:\n#   governs: {records: [modify]}\n#   context: {hour: number}\n" +
				"package policies.guard\n\n" + rule,
		}
	}
	for name, c := range map[string]struct {
		files      map[string]string
		user, want string
	}{
		"no policy": {nil, "ann", "[editor] true [] [holds(ann, editor)]"},
		"a group":   {nil, "group:staff", "[editor] true [] [holds(group:staff, editor)]"},
		"active roles": {
			map[string]string{"proviso.yaml": "require_active_roles: true"},
			"ann",
			"[editor] true [] [holds(ann, editor)]",
		},
		"another role": {
			policy(`forbid if not data.proviso.rbac.holds(input.user, "admin")`), "", "[admin] false [] []",
		},
		"no role helps": {
			policy(`forbid if input.user == "ann"`), "ann", "[editor] true [forbidden] [holds(ann, editor)]",
		},
		"on a condition": {policy(`forbid if input.context.hour > 17`), "", "[editor] true [needs_context] []"},
	} {
		rec, err := loadScored(
			t,
			c.files,
		).Recommend(
			t.Context(),
			reasoner.Wish{User: c.user, Wanted: []reasoner.Pair{{Action: "modify", Object: "records"}}},
		)
		var reasons []reasoner.Reason
		for _, caveat := range rec.Caveats {
			reasons = append(reasons, caveat.Reason)
		}
		if got := fmt.Sprint(rec.Roles, rec.Optimal, reasons, rec.Add); err != nil || got != c.want {
			t.Errorf("%s: got %s, %v; want %s", name, got, err, c.want)
		}
	}
}

func TestScheduleUser(t *testing.T) {
	r, err := reasoner.Load(os.DirFS("../testdata/mutex"))
	if err != nil {
		t.Fatal(err)
	}
	schedule, err := r.ScheduleUser("node")
	var got []string
	for _, b := range schedule.Batches {
		got = append(got, fmt.Sprint(b.Roles, b.Sensitivity))
	}
	if diff := cmp.Diff(
		[]string{"[B1 B3 B6 B9] 2.75", "[B11] 5", "[B2 B4 B7 B8] 2.625", "[B10] 4", "[B5] 2"},
		got,
	); err != nil ||
		diff != "" {
		t.Error(err, diff)
	}
}
