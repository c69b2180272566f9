package cases

import (
	"context"
	"slices"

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

// checks lists what every entry is checked for.
var checks = []checker{conflicts, brokenExpectations, undefinedData, failsOpen, idleDefinitions}

// Check looks for faults in an entry. With bases, it counts the violations that none of them has.
func Check(ctx context.Context, p *Policy, bases ...*Policy) Report { return run(ctx, p, bases, false) }

// NewFindings returns the findings of [Check] that have a violation which the base lacks.
func NewFindings(ctx context.Context, p, base *Policy) Report {
	report := run(ctx, p, []*Policy{base}, true)
	report.Findings = slices.DeleteFunc(report.Findings, func(f Finding) bool { return f.New == 0 })
	return report
}

func run(ctx context.Context, p *Policy, bases []*Policy, onlyNew bool) Report {
	isNew := func(v violation) bool { return len(bases) > 0 && !v.inBase }
	var old []*meaning
	baseIsBeyondAnalysis := false
	for _, base := range bases {
		m, err := base.meaning(ctx)
		baseIsBeyondAnalysis = baseIsBeyondAnalysis || err != nil
		if err == nil && base.exists() {
			old = append(old, m)
		}
	}
	m, err := p.meaning(ctx)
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
	for _, find := range checks {
		own := find(ctx, m)
		markOld(ctx, own, find, old)
		found = append(found, own...)
	}
	found = append(found, removedExpectations(ctx, m, bases, old)...)
	if ctx.Err() != nil {
		found = append(found, notAnalysed(p, context.Cause(ctx)))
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
	if len(own) == 0 {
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
