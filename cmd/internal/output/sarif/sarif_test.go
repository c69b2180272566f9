package sarif

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"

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
		if !strings.Contains(out, strconv.Quote(rule.Summary)) {
			t.Errorf("%s is not described in\n%s", rule.ID, out)
		}
	}
}
