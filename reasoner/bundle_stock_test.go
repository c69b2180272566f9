package reasoner_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/plaintest"
)

// stockDecisions bundles a workspace and has the opa command decide the requests.
func stockDecisions(t *testing.T, r *reasoner.Reasoner, requests []reasoner.Request) []reasoner.Decision {
	t.Helper()
	opa, err := exec.LookPath(cmp.Or(os.Getenv("PROVISO_OPA"), "opa"))
	if err != nil {
		t.Skip("needs the opa command: put it on PATH or set PROVISO_OPA")
	}
	var archive, again bytes.Buffer
	if err := cmp.Or(
		r.WriteBundle(&archive),
		r.WriteBundle(&again),
	); err != nil ||
		!bytes.Equal(archive.Bytes(), again.Bytes()) {
		t.Fatalf("two bundles of one workspace must be the same: %v", err)
	}
	file := filepath.Join(t.TempDir(), "bundle.tar.gz")
	input, err := json.Marshal(requests)
	if err := cmp.Or(err, os.WriteFile(file, archive.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), opa, "eval", "--bundle", file, "--stdin-input", "--format", "raw",
		"[d | some request in input; d := data.proviso.decision with input as request]")
	command.Stdin = bytes.NewReader(input)
	output, err := command.CombinedOutput()
	var decisions []reasoner.Decision
	if err := cmp.Or(err, json.Unmarshal(output, &decisions)); err != nil || len(decisions) != len(requests) {
		t.Fatalf("%d decisions on %d requests: %v\n%.2000s", len(decisions), len(requests), err, output)
	}
	return decisions
}

func loadFolder(t *testing.T, folder string) *reasoner.Reasoner {
	t.Helper()
	r, err := reasoner.Load(os.DirFS(folder))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestStockOPAAgreesOnTheExamples(t *testing.T) {
	contexts := []map[string]any{
		{"co_approver": "lisa", "identity": "verified", "reputation": "satisfied", "amount": 5000},
		{"co_approver": "tom", "identity": "verified", "reputation": "satisfied", "amount": 10000},
		{"co_approver": 1, "identity": "verified", "reputation": "satisfied", "amount": nil},
		nil,
	}
	for _, folder := range []string{
		"rego/finance", "testdata/lending", "testdata/severity", "testdata/damage", "testdata/mutex",
	} {
		t.Run(folder, func(t *testing.T) {
			r := loadFolder(t, filepath.Join("..", folder))
			var requests []reasoner.Request
			users := append([]string{"stranger"}, r.Facts().Names(facts.Users)...)
			for f := range r.Facts().All() {
				if f.Kind != facts.Offers && f.Kind != facts.Possesses {
					continue
				}
				for _, user := range users {
					for _, context := range contexts {
						request := reasoner.Request{
							User:    user,
							Action:  f.Name,
							Object:  cmp.Or(f.Object, f.Subject),
							Context: context,
						}
						requests = append(requests, request)
						request.DelegateTo = users[len(requests)%len(users)]
						requests = append(requests, request)
					}
				}
			}
			for i, got := range stockDecisions(t, r, requests) {
				want, _ := r.Decide(t.Context(), requests[i])
				// Without context the bundle cannot tell whether any would have helped.
				if waits := got.Reason == reasoner.NeedsContext &&
					requests[i].Context == nil; got.Effect != want.Effect ||
					!waits && differs(want, got) != "" {
					t.Errorf("%+v: %s", requests[i], differs(want, got))
				}
			}
		})
	}
}

func TestStockOPAGivesThePublishedDecisions(t *testing.T) {
	for _, name := range []string{
		"kubernetes/cluster", "casbin/croupier", "casbin/deny", "casbin/domains", "casbin/hierarchy",
		"casbin/keymatch",
	} {
		t.Run(name, func(t *testing.T) {
			folder := plaintest.Corpus(t, name)
			lines, linesErr := os.ReadFile(filepath.Join(folder, "requests.jsonl"))
			answers, answersErr := os.ReadFile(filepath.Join(folder, "decisions.txt"))
			if err := cmp.Or(linesErr, answersErr); err != nil {
				t.Fatal(err)
			}
			var requests []reasoner.Request
			decodeNumbers(t, "["+strings.ReplaceAll(strings.TrimSpace(string(lines)), "\n", ",")+"]", &requests)
			r := loadFolder(t, filepath.Join(folder, "workspace"))
			published := strings.Fields(string(answers))
			for i, got := range stockDecisions(t, r, requests) {
				if want, _ := r.Decide(
					t.Context(),
					requests[i],
				); string(got.Effect) != published[i] ||
					differs(want, got) != "" {
					t.Errorf("%+v: %s, published %s\n%s", requests[i], got.Effect, published[i], differs(want, got))
				}
			}
		})
	}
}
