package junit

import (
	"encoding/xml"
	"testing"

	"github.com/proviso/proviso/cmd/internal/output/review/reviewtest"
)

func TestReportIsWellFormedAndHasEachResult(t *testing.T) {
	for _, name := range reviewtest.MarkupNames {
		out := reviewtest.Print(t, Write, reviewtest.Failing(name))
		var suites struct {
			Cases []struct{} `xml:"testsuite>testcase"`
		}
		if err := xml.Unmarshal([]byte(out), &suites); err != nil || len(suites.Cases) != 9 {
			t.Errorf("%q: %d cases, %v", name, len(suites.Cases), err)
		}
	}
}
