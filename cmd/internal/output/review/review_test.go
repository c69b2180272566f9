package review_test

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/revision"
)

func written(t *testing.T, r *review.Review, format string) string {
	t.Helper()
	var out strings.Builder
	if err := r.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// diffOf puts a name into every place of a diff that can hold one.
func diffOf(name string, n int) reasoner.Diff {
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
		d.Change = append(d.Change, "- "+name+"2")
		d.Damage = append(d.Damage, reasoner.DamageShift{User: name, After: 1})
		for _, level := range []reasoner.Level{reasoner.LevelError, reasoner.LevelNote} {
			d.Findings = append(d.Findings, reasoner.Finding{
				Rule:        "expectation",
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

// outsideCode returns the part of some Markdown that is in neither a fence nor a code span, by CommonMark's rules.
func outsideCode(markdown string) string {
	var out strings.Builder
	ticks := regexp.MustCompile("`+")
	fenced := false
	for line := range strings.Lines(markdown) {
		if trimmed := strings.TrimSpace(
			line,
		); strings.HasPrefix(trimmed, "```") &&
			(fenced == (strings.Trim(trimmed, "`") == "")) {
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

func TestNamesStayText(t *testing.T) {
	zero := 0.0
	for _, name := range []string{
		"@evil", "a@evil.example", "www.evil.example", "https://evil.example", "[evil](x)", "![evil](x)", "<img src=evil>", "</details>evil", "**evil**", "_evil_",
		"` @evil `", "`` @evil", "x\n```\n@evil", "\\` @evil", "&#64;evil", ":evil:", "evil#1", "evil-1", "$evil$", "~evil", "!evil", "%evil",
		"::error::evil", "x\n::error::evil", "x\r::error::evil", "%0A::error::evil", "##[error]evil", "##vso[evil]", "\x1b[2Jevil", "\u202eevil", "]]>\x00evil", "a,title=evil",
	} {
		r := review.OfDiff(diffOf(name, 1), review.Gate{MaxDamageRise: &zero})
		if prose := outsideCode(written(t, r, "markdown")); strings.Contains(prose, "evil") {
			t.Errorf("%q is outside code in Markdown:\n%s", name, prose)
		}
		annotation := regexp.MustCompile(
			`^(::(error|warning|notice) (file=[^:,]+,)?(line=1,)?title=[a-z -]+::|proviso diff: )`,
		)
		for _, format := range []string{"text", "markdown", "github"} {
			for line := range strings.Lines(written(t, r, format)) {
				command := strings.HasPrefix(strings.TrimSpace(line), "::")
				if format == "github" {
					command = !annotation.MatchString(line)
				}
				if command || strings.Contains(line, "##[") || strings.Contains(line, "##vso[") ||
					strings.ContainsAny(line, "\r\x1b\x00\u202e") {
					t.Errorf("%q gets through in %s: %q", name, format, line)
				}
			}
		}
		var suites struct {
			Cases []struct{} `xml:"testsuite>testcase"`
		}
		if err := xml.Unmarshal([]byte(written(t, r, "junit")), &suites); err != nil || len(suites.Cases) != 9 {
			t.Errorf("%q in JUnit: %d cases, %v", name, len(suites.Cases), err)
		}
		if sarif := written(t, r, "sarif"); !json.Valid([]byte(sarif)) || strings.Contains(sarif, "[evil](") {
			t.Errorf("%q in SARIF:\n%s", name, sarif)
		}
	}
}

func TestCommentFitsAndKeepsItsVerdict(t *testing.T) {
	for name, n := range map[string]int{"ann": 150, strings.Repeat("`", 3000): 6, strings.Repeat("@ a ", 1000): 6} {
		comment := written(t, review.OfDiff(diffOf(name, n), review.Gate{FailOn: []string{"gain"}}), "markdown")
		if len(comment) >= 65536 || !strings.HasPrefix(comment, "### ❌ Proviso failed") ||
			strings.Count(comment, "<details>") != strings.Count(comment, "</details>") {
			t.Errorf("%d bytes, starting %.100q", len(comment), comment)
		}
	}
}

func TestGates(t *testing.T) {
	damage := 0.3
	limit := 0.2
	group := func(s reasoner.Shift) []reasoner.Group {
		return []reasoner.Group{{Users: []string{"ann"}, Permissions: []reasoner.Shift{s}}}
	}
	scored := group(reasoner.Shift{Damage: &damage})
	small := group(reasoner.Shift{Damage: &limit})
	finding := func(rule string, level reasoner.Level) reasoner.Diff {
		return reasoner.Diff{Findings: []reasoner.Finding{{Rule: rule, Level: level, New: 1}}}
	}
	for name, c := range map[string]struct {
		diff               reasoner.Diff
		trips, whenAllowed string
	}{
		"small gain":        {reasoner.Diff{Movement: reasoner.Movement{Gained: small}}, "gain change", "gain change"},
		"gain by policy":    {reasoner.Diff{Movement: reasoner.Movement{Gained: scored}}, "gain change rise", "gain change rise"},
		"swap":              {reasoner.Diff{Movement: reasoner.Movement{Gained: scored, Lost: small}}, "gain loss change", "gain loss change"},
		"swap for a part":   {reasoner.Diff{Movement: reasoner.Movement{Gained: scored, Lost: group(reasoner.Shift{Damage: &damage, Condition: "context.n == 1"})}}, "gain loss change rise", "gain loss change rise"},
		"external role":     {reasoner.Diff{Movement: reasoner.Movement{Gained: group(reasoner.Shift{ExternalRole: "x"})}}, "gain change rise", "gain change rise"},
		"delegation gain":   {reasoner.Diff{Delegation: reasoner.Movement{Gained: scored}}, "gain change rise", "gain change rise"},
		"delegation loss":   {reasoner.Diff{Delegation: reasoner.Movement{Lost: scored}}, "loss change", "loss change"},
		"guard removed":     {reasoner.Diff{Change: []string{"- constraint(c, {})"}}, "change", "change"},
		"undecided access":  {reasoner.Diff{Undecided: small}, "gain loss change finding rise", ""},
		"undecided finding": {finding(reasoner.Undecided, reasoner.LevelError), "gain loss change finding rise", ""},
		"warning":           {finding("dead-policy", reasoner.LevelWarning), "finding", "finding"},
		"note":              {finding("unused-role", reasoner.LevelNote), "", ""},
	} {
		for allow, want := range map[bool]string{false: c.trips, true: c.whenAllowed} {
			var got []string
			for _, trigger := range []string{"gain", "loss", "change", "finding", "rise"} {
				gate := review.Gate{FailOn: []string{trigger}, AllowUndecided: allow}
				if trigger == "rise" {
					gate.FailOn = nil
					gate.MaxDamageRise = &limit
				}
				if !review.OfDiff(c.diff, gate).Passed() {
					got = append(got, trigger)
				}
			}
			if strings.Join(got, " ") != want {
				t.Errorf("%s, undecided allowed %v: trips %v, want %s", name, allow, got, want)
			}
		}
		ungated := review.OfDiff(c.diff, review.Gate{})
		for _, format := range []string{"text", "markdown", "github", "junit"} {
			if out := written(t, ungated, format); !ungated.Passed() || strings.Contains(out, "no change") {
				t.Errorf("%s without a gate, as %s:\n%s", name, format, out)
			}
		}
	}
}

func TestRejectedNeverPasses(t *testing.T) {
	if review.OfRevision(&revision.Revision{}, true).Passed() {
		t.Error("a rejected change passes when no finding explains it")
	}
}

func TestHeadlines(t *testing.T) {
	group := func(users string, objects ...string) reasoner.Group {
		g := reasoner.Group{Users: strings.Fields(users)}
		for _, object := range objects {
			g.Permissions = append(
				g.Permissions,
				reasoner.Shift{Permission: reasoner.Permission{Action: "read", Object: object}},
			)
		}
		return g
	}
	for want, m := range map[string]reasoner.Movement{
		"ann gains 2 permissions and loses 1":                  {Gained: []reasoner.Group{group("ann", "a", "b")}, Lost: []reasoner.Group{group("ann", "c")}},
		"2 users gain 1 permission":                            {Gained: []reasoner.Group{group("ann", "a"), group("bo", "a")}},
		"2 permissions gained across 1 user and 1 group":       {Gained: []reasoner.Group{group("ann", "a"), group("group:ops", "b")}},
		"1 user, 1 group and any other user lose 1 permission": {Lost: []reasoner.Group{group("* ann group:ops", "a")}},
	} {
		if got, _, _ := strings.Cut(
			written(t, review.OfDiff(reasoner.Diff{Movement: m}, review.Gate{}), "text"),
			"\n",
		); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
