package reasoner_test

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/internal/regogen"
)

var (
	survey   = flag.Bool("survey", false, "let TestGeneratedPolicies go on, and show the shortest fault of each kind")
	patience = flag.Duration("survey.patience", 5*time.Second, "how long a survey waits for a listing, check or diff")
)

// requestsPerCase is how many whole requests OPA is asked about on each side of a case, besides witnesses.
const requestsPerCase = 80

// TestGeneratedPolicies draws a workspace and an edit of it, and holds can, listings, check and diff to plain OPA.
// To search further:
//
//	go test ./reasoner -run GeneratedPolicies -v -rapid.seed=0 -rapid.checks=20000 -timeout=0 [-survey]
func TestGeneratedPolicies(t *testing.T) {
	totals := &tally{shares: map[string]share{}, faults: map[string][]string{}}
	rapid.Check(t, func(t *rapid.T) {
		c := drawCase(t, totals)
		if c == nil {
			return
		}
		c.compareDecisions()
		c.compareMissingContext()
		c.compareListings()
		c.compareCheck()
		c.compareDiff()
	})
	for _, name := range slices.Sorted(maps.Keys(totals.shares)) {
		s := totals.shares[name]
		t.Logf("%s: %d of %d (%.1f%%)", name, s.some, s.all, 100*float64(s.some)/float64(s.all))
	}
	for _, kind := range slices.Sorted(maps.Keys(totals.faults)) {
		reports := totals.faults[kind]
		shortest := slices.MinFunc(reports, func(a, b string) int { return cmp.Compare(len(a), len(b)) })
		t.Errorf("in %d cases, %s", len(reports), shortest)
	}
	refused := totals.shares[refusedCases]
	if !t.Failed() && refused.some > 2+refused.all/20 {
		t.Error("too many of the generated workspaces do not load")
	}
}

// tally is what the cases have shown so far.
type tally struct {
	shares map[string]share
	faults map[string][]string // the reports of a survey, by kind
}

type share struct{ some, all int }

const refusedCases = "cases that do not load"

func (t *tally) count(name string, is bool) {
	s := t.shares[name]
	s.all++
	if is {
		s.some++
	}
	t.shares[name] = s
}

// side is a workspace as the product and as the oracle have it.
type side struct {
	*oracle
	product  *reasoner.Reasoner
	verdicts []verdict // on the requests of the case
}

type generatedCase struct {
	*tally
	t             *rapid.T
	before, after side
	// onlyRenamed is set if the sides differ in names and in the order of facts alone.
	onlyRenamed bool
	sampler     *sampler
	requests    []wholeRequest
	found       map[string]bool // the kinds of fault in this case
}

// drawCase returns nil if a side does not load.
func drawCase(t *rapid.T, totals *tally) *generatedCase {
	c := &generatedCase{tally: totals, t: t, found: map[string]bool{}}
	fragment := regogen.Full
	if regogen.Choose(t, 6) == 5 {
		fragment = regogen.Exact
	}
	c.onlyRenamed = regogen.Choose(t, 10) == 9
	before := drawWorld(t, fragment)
	after := before
	if c.onlyRenamed {
		after.style.Renamed = true
		after.statements = slices.Clone(before.statements)
		slices.Reverse(after.statements)
	} else {
		after = quietly(t, before.edited)
	}
	c.sampler = newSampler(t, before, after)
	for range requestsPerCase {
		c.requests = append(c.requests, c.sampler.request())
	}
	err := cmp.Or(c.load(&c.before, before), c.load(&c.after, after))
	c.count(refusedCases, err != nil)
	if err != nil {
		t.Log(err)
		return nil
	}
	return c
}

func (c *generatedCase) load(s *side, w world) (err error) {
	s.product, err = reasoner.Load(mapFS(w.files()))
	if err != nil {
		return err
	}
	s.oracle, err = newOracle(w)
	if err != nil {
		return err
	}
	for _, r := range c.requests {
		s.verdicts = append(s.verdicts, s.decide(r))
	}
	return nil
}

// fault reports a disagreement with the files as a txtar archive. What is not a diff is about the new side.
func (c *generatedCase) fault(kind, format string, args ...any) {
	c.t.Helper()
	if c.found[kind] {
		return
	}
	c.found[kind] = true
	report := kind + ": " + fmt.Sprintf(format, args...) + "\n" + c.after.files().archive("new")
	if strings.HasPrefix(kind, "diff") {
		report += c.before.files().archive("old")
	}
	if !*survey {
		c.t.Fatal(report)
	}
	c.faults[kind] = append(c.faults[kind], report)
}

// context ends an analysis that holds up a survey, so that it is reported as a kind of fault.
func (c *generatedCase) context() context.Context {
	if !*survey {
		return c.t.Context()
	}
	ctx, cancel := context.WithTimeout(c.t.Context(), *patience)
	c.t.Cleanup(cancel)
	return ctx
}

// undecided counts an answer, which may be undecided only outside the exact fragment.
func (c *generatedCase) undecided(command string, is bool, answer string) {
	c.count(command+" is undecided", is)
	if is && c.after.fragment != regogen.Full {
		c.fault(command+" is needlessly undecided", "%s", answer)
	}
}

// label returns the name under which a result speaks of a user, given the users that it names.
func label(user string, listed []string, sides ...side) string {
	if slices.Contains(listed, user) || slices.ContainsFunc(sides, func(s side) bool { return s.isUser(user) }) {
		return user
	}
	return reasoner.AnyUser
}

func spell[T any](list []T) string {
	var text strings.Builder
	for _, item := range list {
		text.WriteString(asJSON(item) + "\n")
	}
	return text.String()
}
