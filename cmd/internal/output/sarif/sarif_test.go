package sarif

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/review/reviewtest"
	"github.com/proviso/proviso/reasoner"
)

func TestNamesMakeNoLinks(t *testing.T) {
	for _, name := range reviewtest.MarkupNames {
		out := reviewtest.Print(t, Write, reviewtest.Failing(name))
		if !json.Valid([]byte(out)) || strings.Contains(out, "[evil](") {
			t.Errorf("%q:\n%s", name, out)
		}
	}
}

func TestEachRuleIsDescribed(t *testing.T) {
	for _, rule := range reasoner.Rules() {
		report := reasoner.Report{Findings: []reasoner.Finding{{Rule: rule.ID, Level: rule.Level}}}
		out := reviewtest.Print(t, Write, review.OfCheck(report, gate.Gate{}))
		got := parse(t, out).Tool.Driver.Rules[0]
		if got.Description.Text != rule.Summary || got.Full.Text != rule.Help || got.Help.Text != rule.Help {
			t.Errorf("%s is not described in\n%s", rule.ID, out)
		}
	}
}

func parse(t *testing.T, out string) run {
	t.Helper()
	var parsed log
	if err := json.Unmarshal([]byte(out), &parsed); err != nil {
		t.Fatal(err)
	}
	return parsed.Runs[0]
}

// The values are those that github/codeql-action expects of its own function.
func TestLineHashesAreGitHubs(t *testing.T) {
	const repeated = "a7f2ff13bc495cf2:"
	greeting := []string{
		"e9496ae3ebfced30:1", "fb7c023a8b9ccb3f:1", "ce8ba1a563dcdaca:1", "e20e36e16fcb0cc8:1",
		"b3edc88f2938467e:1", "c8e28b0b4002a3a0:1", "c129715d7a2bc9a3:1",
	}
	for text, want := range map[string][]string{
		"":                   {"c129715d7a2bc9a3:1"},
		" a\nb\n  \t\tc\n d": {"271789c17abda88f:1", "54703d4cd895b18:1", "180aee12dab6264:1", "a23a3dc5e078b07b:1"},
		" hello; \t\r\nworld!!!\r\n\n\r  \t\tGreetings\r End\r\n": greeting,
		strings.Repeat("Lorem ipsum dolor sit amet.\n", 10): {
			repeated + "1", repeated + "2", repeated + "3", repeated + "4", repeated + "5", repeated + "6",
			"a7f2ff1481e87703:1", "a9cf91f7bbf1862b:1", "55ec222b86bcae53:1", "cc97dc7b1d7d8f7b:1",
			"c129715d7a2bc9a3:1",
		},
	} {
		if diff := cmp.Diff(want, lineHashes(text)); diff != "" {
			t.Errorf("%q: %s", text, diff)
		}
	}
}

func TestTooManyResultsKeepThoseThatFail(t *testing.T) {
	var diff reasoner.Diff
	for range 25_000 {
		diff.Findings = append(diff.Findings, reasoner.Finding{Rule: "spare", Level: reasoner.LevelNote})
	}
	diff.Gained = []reasoner.Group{{Users: []string{"ann"}, Permissions: []reasoner.Shift{{}}, Gain: true}}
	got := parse(t, reviewtest.Print(t, Write, review.OfDiff(diff, gate.Gate{FailOn: []string{gate.OnGain}})))
	if len(got.Results) != 25_000 || got.Results[0].Rule != "access-gained" {
		t.Errorf("got %d results, the first of them %+v", len(got.Results), got.Results[0])
	}
	if notice := got.Invocations[0].Notifications[0].Message.Text; !strings.Contains(notice, "1 left out") {
		t.Error(notice)
	}
}
