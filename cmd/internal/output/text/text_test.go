package text

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner"
)

func TestFoldedProofKeepsTheFailedPremise(t *testing.T) {
	root := new(reasoner.Proof)
	for i := range 30 {
		root.Premises = append(root.Premises, &reasoner.Proof{Claim: fmt.Sprint("premise ", i), Holds: i != 29})
	}
	var folded, whole strings.Builder
	Tree{}.Write(&folded, root)
	Tree{Whole: true}.Write(&whole, root)
	if !strings.HasSuffix(folded.String(), "├─ ✗ premise 29\n└─ … and 18 more (--all shows them)\n") ||
		strings.Count(whole.String(), "\n") != 30 {
		t.Errorf("folded:\n%s\nwhole:\n%s", &folded, &whole)
	}
}

func TestMergedRowsStandForExactlyTheLines(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var lines []reasoner.Access
		want := map[string]int{}
		got := map[string]int{}
		for i := range 36 {
			if condition := rapid.SampledFrom(
				[]string{"absent", "", "", "c"},
			).Draw(
				t,
				"condition",
			); condition != "absent" {
				p := reasoner.Permission{
					Object:    fmt.Sprint(i / 9 % 2),
					Action:    fmt.Sprint(i / 3 % 3),
					Namespace: []string{"", "m", "n"}[i%3],
				}
				line := reasoner.Access{User: fmt.Sprint(i / 18), Permission: p, Condition: condition}
				lines = append(lines, line)
				want[fmt.Sprint(line)]++
			}
		}
		rows, _ := mergeLines(lines, len(lines))
		for _, row := range rows {
			for _, row.Action = range row.actions {
				for _, row.Namespace = range row.namespaces {
					got[fmt.Sprint(row.Access)]++
				}
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatal(diff)
		}
		rows, counted := mergeLines(lines, 3)
		for _, row := range rows {
			counted += len(row.actions) * len(row.namespaces)
		}
		if counted != len(lines) {
			t.Fatalf("shown and hidden make %d lines, want %d", counted, len(lines))
		}
	})
}

func TestBarsAreForTerminals(t *testing.T) {
	ranking := Ranking{
		Kinds:  []string{"roles"},
		Scores: reasoner.Scores{Roles: []reasoner.RoleScore{{Role: "a", Damage: 0.8}, {Role: "b", Damage: 0.2}}},
	}
	for style, blocks := range map[Style]int{{}: 0, {Terminal: true}: 25} {
		var out strings.Builder
		ranking.Write(&out, style)
		if strings.Count(out.String(), "█") != blocks || strings.Contains(out.String(), "\x1b") {
			t.Errorf("want %d blocks and no colour in\n%s", blocks, &out)
		}
	}
}

func TestPadCountsColumnsAndNotColours(t *testing.T) {
	if got := Pad(Style{Colour: true}.Red("管"), 3); got != "\x1b[31m管\x1b[0m " {
		t.Errorf("got %q", got)
	}
}
