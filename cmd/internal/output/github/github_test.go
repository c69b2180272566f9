package github

import (
	"regexp"
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/output/review/reviewtest"
)

var wellFormed = regexp.MustCompile(
	`^(::(error|warning|notice) (file=[^:,]+,)?(line=1,)?title=[a-z -]+::|proviso diff: )`,
)

func TestNamesStayInTheirAnnotation(t *testing.T) {
	for _, name := range reviewtest.MarkupNames {
		out := reviewtest.Print(t, Write, reviewtest.Failing(name))
		for line := range strings.Lines(out) {
			if !wellFormed.MatchString(line) || reviewtest.ActsInLog(line) {
				t.Errorf("%q gets through: %q", name, line)
			}
		}
	}
}
