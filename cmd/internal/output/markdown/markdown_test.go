package markdown

import (
	"regexp"
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/review/reviewtest"
)

func TestNamesStayInCode(t *testing.T) {
	for _, name := range reviewtest.MarkupNames {
		out := reviewtest.Print(t, Write, reviewtest.Failing(name))
		if prose := outsideCode(out); strings.Contains(prose, "evil") {
			t.Errorf("%q is outside code:\n%s", name, prose)
		}
		for line := range strings.Lines(out) {
			if strings.HasPrefix(strings.TrimSpace(line), "::") || reviewtest.ActsInLog(line) {
				t.Errorf("%q gets through: %q", name, line)
			}
		}
	}
}

func TestCommentFitsAndKeepsItsVerdict(t *testing.T) {
	for name, n := range map[string]int{"ann": 150, strings.Repeat("`", 3000): 6, strings.Repeat("@ a ", 1000): 6} {
		r := review.OfDiff(reviewtest.Diff(name, n), gate.Gate{FailOn: []string{gate.OnGain}})
		comment := reviewtest.Print(t, Write, r)
		if len(comment) >= 65536 || !strings.HasPrefix(comment, "### ❌ Proviso failed") ||
			strings.Count(comment, "<details>") != strings.Count(comment, "</details>") {
			t.Errorf("%d bytes, starting %.100q", len(comment), comment)
		}
	}
}

// outsideCode returns the part of some Markdown that is in neither a fence nor a code span,
// by CommonMark's rules.
func outsideCode(markdown string) string {
	var out strings.Builder
	ticks := regexp.MustCompile("`+")
	fenced := false
	for line := range strings.Lines(markdown) {
		trimmed := strings.TrimSpace(line)
		if strings.HasPrefix(trimmed, "```") && (fenced == (strings.Trim(trimmed, "`") == "")) {
			fenced = !fenced
			continue
		}
		open := 0
		from := 0
		for _, run := range ticks.FindAllStringIndex(line, -1) {
			if open == 0 && !fenced {
				out.WriteString(line[from:run[0]])
				open = run[1] - run[0]
				from = run[0]
			} else if open == run[1]-run[0] {
				open = 0
				from = run[1]
			}
		}
		if !fenced {
			out.WriteString(line[from:])
		}
	}
	return out.String()
}
