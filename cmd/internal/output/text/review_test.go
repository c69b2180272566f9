package text

import (
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/output/review/reviewtest"
)

func TestNamesInAReviewStayText(t *testing.T) {
	for _, name := range reviewtest.MarkupNames {
		out := reviewtest.Print(t, Terminal{}.WriteReview, reviewtest.Failing(name))
		for line := range strings.Lines(out) {
			if strings.HasPrefix(strings.TrimSpace(line), "::") || reviewtest.ActsInLog(line) {
				t.Errorf("%q gets through: %q", name, line)
			}
		}
	}
}
