// Package reviewtest has the reviews that the test of each output format prints.
package reviewtest

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// MarkupNames are names that some format could take for markup or a command. Each has "evil" in it.
var MarkupNames = []string{
	"@evil", "a@evil.example", "www.evil.example", "https://evil.example", "[evil](x)",
	"![evil](x)", "<img src=evil>", "</details>evil", "**evil**", "_evil_",
	"` @evil `", "`` @evil", "x\n```\n@evil", "\\` @evil", "&#64;evil",
	":evil:", "evil#1", "evil-1", "$evil$", "~evil",
	"!evil", "%evil", "::error::evil", "x\n::error::evil", "x\r::error::evil",
	"%0A::error::evil", "##[error]evil", "##vso[evil]", "\x1b[2Jevil", "\u202eevil",
	"]]>\x00evil", "a,title=evil",
}

// Print returns what a format writes for a review.
func Print(t *testing.T, write func(io.Writer, *review.Review) error, r *review.Review) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out, r); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// Failing returns a review that has a name in every field, and that fails its gate.
// It has two findings, five groups and one other edit.
func Failing(name string) *review.Review {
	return review.OfDiff(Diff(name, 1), gate.Gate{MaxDamageRise: new(0.0)})
}

// ActsInLog reports whether a terminal or the runner of a CI job would act on a part of a line.
func ActsInLog(line string) bool {
	return strings.Contains(line, "##[") || strings.Contains(line, "##vso[") ||
		strings.ContainsAny(line, "\r\x1b\x00\u202e")
}

// Diff puts a name into every field of a diff that can hold one, and n items into each list.
func Diff(name string, n int) reasoner.Diff {
	var d reasoner.Diff
	p := reasoner.Permission{Action: name, Object: name, Namespace: name}
	witness := &reasoner.Request{User: name, Action: name, Object: name}
	for i := range n {
		g := reasoner.Group{}
		for range n {
			g.Users = append(g.Users, name)
			g.Because = append(g.Because, "+ "+name)
			g.Permissions = append(g.Permissions, reasoner.Shift{Permission: p, Condition: name, Witness: witness})
		}
		d.Gained = append(d.Gained, g)
		edit := reasoner.Difference{Kind: reasoner.DifferenceHelper, Name: name}
		d.Differences = append(d.Differences, edit)
		d.Change = append(d.Change, edit.String())
		d.Damage = append(d.Damage, reasoner.DamageShift{User: name, After: 1})
		for _, level := range []reasoner.Level{reasoner.LevelError, reasoner.LevelNote} {
			d.Findings = append(d.Findings, reasoner.Finding{
				Rule:        reasoner.RuleExpectation,
				Level:       level,
				Message:     name + " may " + name,
				Count:       2,
				New:         1,
				Users:       g.Users,
				Fingerprint: fmt.Sprint(level, i),
				Source: facts.Source{
					File: name,
					Line: 1,
				},
				Witness: witness,
				Repairs: []reasoner.Repair{{Steps: g.Because, Gained: 2, Also: []reasoner.Permission{p}}},
			})
		}
	}
	d.Lost = d.Gained
	d.Undecided = d.Gained
	d.Delegation = reasoner.Movement{Gained: d.Gained, Lost: d.Gained}
	return d
}
