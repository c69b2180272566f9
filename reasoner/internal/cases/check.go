package cases

import (
	"context"
	"slices"
	"time"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Finding is the violations of one rule that have one cause.
type Finding struct {
	check.Finding
	// Input shows the violation that the message is about. It may be nil.
	Input *Witness
}

// Report is the result of a check.
type Report struct {
	Findings []Finding
	// Schema is the place of the schema that the inputs were taken to fit, if there is one.
	Schema facts.Source
}

// violation is one fault.
type violation struct {
	rule  string
	level check.Level
	// cause is shared by the violations of one finding, and key tells them apart. Neither holds a line number.
	cause, key string
	message    string
	source     facts.Source
	witness    *Witness
	// extent, if set, is the inputs that it is about. It is new where it has grown.
	extent *logic.Formula
	inBase bool
}

// checker finds the violations of one or two rules.
type checker func(context.Context, *meaning) []violation

// searches lists the checks that go through many questions. Each gets only a part of the time.
var searches = []struct {
	rule string
	find checker
}{{check.PolicyError, conflicts}, {check.FailsOpen, failsOpen}, {check.DeadRule, idleDefinitions}}

// Into how many parts the time is cut for one of the searches: in a check, and beside a diff, which is wanted sooner.
const (
	partsInCheck = 4
	partsInDiff  = 40
)

// search runs one of the searches. In a diff, it leaves out what it had no time to tell from the base.
func (m *meaning) search(ctx context.Context, rule string, find checker, bases []*meaning) []violation {
	var parts time.Duration = partsInCheck
	if m.since != nil {
		parts = partsInDiff
	}
	limited, stop := shareOf(ctx, parts)
	defer stop()
	own := find(limited, m)
	if limited.Err() != nil {
		message := "there was no time to look at all of " + m.Ref.String() + " for this; --max-eval-time gives more"
		own = append(own, violation{rule: rule, level: check.Note, cause: "time", message: message, source: m.Source()})
		own[len(own)-1].inBase = true
	}
	again, stopAgain := shareOf(ctx, parts)
	defer stopAgain()
	markOld(again, own, find, bases)
	if again.Err() != nil && m.since != nil {
		return slices.DeleteFunc(own, func(v violation) bool { return v.level != check.Error })
	}
	return own
}

// Check looks for faults in an entry. With bases, it counts the violations that none of them has.
func Check(ctx context.Context, p *Policy, bases ...*Policy) Report { return run(ctx, p, bases, false) }

// NewFindings returns the findings of [Check] that have a violation which the base lacks.
func NewFindings(ctx context.Context, p, base *Policy) Report {
	sameExpectation := func(a, b Expectation) bool { return a.String() == b.String() }
	if slices.EqualFunc(p.Expectations, base.Expectations, sameExpectation) && sameButForNames(base, p) {
		return Report{}
	}
	report := run(ctx, p, []*Policy{base}, true)
	report.Findings = slices.DeleteFunc(report.Findings, func(f Finding) bool { return f.New == 0 })
	return report
}

func run(ctx context.Context, p *Policy, bases []*Policy, onlyNew bool) Report {
	isNew := func(v violation) bool { return len(bases) > 0 && !v.inBase }
	m, err := p.meaning(ctx)
	var old []*meaning
	baseIsBeyondAnalysis := false
	for _, base := range bases {
		m, err := base.meaning(ctx)
		baseIsBeyondAnalysis = baseIsBeyondAnalysis || err != nil
		if err == nil && base.exists() {
			old = append(old, m)
		}
	}
	if err != nil {
		v := notAnalysed(p, err)
		// Nothing holds an edit to the expectations then, so with any of those the doubt is new each time.
		v.inBase = baseIsBeyondAnalysis && len(p.Expectations) == 0 && len(bases[0].Expectations) == 0
		return Report{Findings: findingsOf([]violation{v}, isNew)}
	}
	if onlyNew && len(old) > 0 {
		m.since = old[0]
		old[0].since = m
	}
	var found []violation
	for _, find := range []checker{brokenExpectations, undefinedData} {
		own := find(ctx, m)
		markOld(ctx, own, find, old)
		found = append(found, own...)
	}
	found = append(found, removedExpectations(ctx, m, bases, old)...)
	for _, s := range searches {
		found = append(found, m.search(ctx, s.rule, s.find, old)...)
	}
	return Report{Findings: findingsOf(found, isNew), Schema: m.schema}
}

func notAnalysed(p *Policy, why error) violation {
	return violation{
		rule:    check.Undecided,
		level:   check.Error,
		cause:   p.Ref.String(),
		message: p.Ref.String() + " could not be checked on all inputs: " + why.Error(),
		source:  p.Source(),
	}
}

// markOld notes which violations of one check some base has too.
func markOld(ctx context.Context, own []violation, find checker, bases []*meaning) {
	if !slices.ContainsFunc(own, func(v violation) bool { return !v.inBase }) {
		return
	}
	for _, base := range bases {
		old := find(ctx, base)
		for i, v := range own {
			own[i].inBase = v.inBase || slices.ContainsFunc(old, func(was violation) bool {
				same := was.rule == v.rule && was.level == v.level && was.cause == v.cause && was.key == v.key
				return same && (v.extent == nil || !logic.Possible(ctx, logic.Without(v.extent, was.extent)))
			})
		}
	}
}

// findingsOf joins the violations that have one cause. A finding speaks of a new violation if it has one.
func findingsOf(violations []violation, isNew func(violation) bool) []Finding {
	var findings []Finding
	for _, v := range violations {
		i := slices.IndexFunc(findings, func(f Finding) bool { return f.Rule == v.rule && f.Cause == v.cause })
		if i < 0 {
			i = len(findings)
			findings = append(findings, Finding{Finding: check.Finding{Rule: v.rule, Level: v.level, Cause: v.cause}})
		}
		f := &findings[i]
		if f.Count == 0 || f.New == 0 && isNew(v) {
			f.Message = v.message
			f.Source = v.source
			f.Input = v.witness
		}
		f.Count++
		if isNew(v) {
			f.New++
		}
	}
	return findings
}
