package reasoner

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/cases"
	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// This file asks about all the inputs of an entry at once.

// analysisLimits is how many times the limit of one evaluation a question about all inputs may take.
const analysisLimits = 3

// analysing returns the context of one such question. What is left when its time is up is undecided.
func (e *Entry) analysing(ctx context.Context) (context.Context, context.CancelFunc) {
	limit := analysisLimits * e.limits.Evaluation
	return context.WithTimeoutCause(ctx, limit, fmt.Errorf("the analysis ran past its time limit of %v", limit))
}

func (e *Entry) policy() *cases.Policy {
	p := &cases.Policy{Entry: e.loaded}
	for _, expected := range e.expectations {
		part, _ := ast.ValueFromReader(bytes.NewReader(expected.Input)) // Its reader has made sure of an object.
		p.Expectations = append(p.Expectations, cases.Expectation{
			Part:    part.(ast.Object),
			Permits: expected.Decision == "permit",
			Source:  expected.Source,
		})
	}
	return p
}

func (e *Entry) check(ctx context.Context, bases []model) (Report, error) {
	limited, stop := e.analysing(ctx)
	defer stop()
	old := mapped(bases, func(base model) *cases.Policy { return base.(*Entry).policy() })
	return e.report(ctx, cases.Check(limited, e.policy(), old...))
}

func (e *Entry) report(ctx context.Context, checked cases.Report) (Report, error) {
	checked.Findings = slices.DeleteFunc(checked.Findings, func(f cases.Finding) bool {
		return f.Level != check.Error && silences(&e.settings, f.Rule)
	})
	result, err := report(mapped(checked.Findings, func(f cases.Finding) check.Finding { return f.Finding }), ctx.Err())
	if err != nil {
		return Report{}, err
	}
	for i, f := range checked.Findings {
		result.Findings[i].Input, result.Findings[i].Assumes = f.Input.JSON()
	}
	sortFindings(result.Findings)
	result.Schemas = joinSchemas(nil, []facts.Source{checked.Schema})
	return result, nil
}

func (e *Entry) compare(ctx context.Context, before model) (Diff, error) {
	return CompareEntries(ctx, before.(*Entry), e)
}

// CompareEntries returns the cases in which two OPA policies decide differently, and the findings that are new.
// Edits that change no decision, such as a helper's new name, are no change.
func CompareEntries(ctx context.Context, before, after *Entry) (Diff, error) {
	var checked Report
	var checkErr error
	var checking sync.WaitGroup
	limited, stop := after.analysing(ctx)
	defer stop()
	old := before.policy()
	next := after.policy()
	checking.Go(func() { checked, checkErr = after.report(ctx, cases.NewFindings(limited, next, old)) })
	compared := cases.Compare(limited, old, next)
	checking.Wait()
	if err := cmp.Or(checkErr, ctx.Err()); err != nil {
		return Diff{}, err
	}
	d := mergeDiffs(nil, nil)
	d.Findings = checked.Findings
	source := cmp.Or(next.Source(), old.Source())
	public := func(c cases.Case) Case { return publicCase(after.target, source, c) }
	d.Cases = orEmpty(mapped(compared.Cases, public))
	d.Undecided = orEmpty(mapped(mapped(compared.Undecided, public), undecidedGroup))
	d.Summary.count(d.Cases)
	d.Schemas = joinSchemas(nil, []facts.Source{compared.Schema})
	return d, nil
}

// CaseQuery asks where entries permit.
type CaseQuery struct {
	// Input is a part that the inputs in question have, or nil. An object in it may have more fields than it lists.
	Input json.RawMessage
	// Limit is the most cases to list for one entry. A last case then stands for the rest. Zero means no limit.
	Limit int
}

// Permitted lists the cases in which the entry permits, each with a whole input on which OPA has confirmed that.
func (e *Entry) Permitted(ctx context.Context, query CaseQuery) (CaseListing, error) {
	var part ast.Object
	if query.Input != nil {
		document, err := opa.ParseDocument("the input", string(query.Input))
		if err != nil {
			return CaseListing{}, err
		}
		var isObject bool
		part, isObject = document.Value.(ast.Object)
		if !isObject {
			return CaseListing{}, errors.New(`a part of an input is an object, such as {"method": "DELETE"}`)
		}
	}
	limited, stop := e.analysing(ctx)
	defer stop()
	policy := e.policy()
	listed := cases.Permitted(limited, policy, part, cmp.Or(query.Limit, math.MaxInt))
	public := func(c cases.Case) Case { return publicCase(e.target, policy.Source(), c) }
	return CaseListing{
		Cases:     orEmpty(mapped(listed.Cases, public)),
		Undecided: mapped(listed.Undecided, public),
		Schemas:   joinSchemas(nil, []facts.Source{listed.Schema}),
	}, ctx.Err()
}

// Permitted is [Entry.Permitted] for every entry that loads. It fails if there is none.
func (r *Repository) Permitted(ctx context.Context, query CaseQuery) (CaseListing, error) {
	entries, err := r.Entries()
	if err != nil {
		return CaseListing{}, err
	}
	all := CaseListing{Cases: []Case{}}
	for _, e := range entries {
		listing, err := e.Permitted(ctx, query)
		if err != nil {
			return CaseListing{}, err
		}
		all.Cases = append(all.Cases, listing.Cases...)
		all.Undecided = append(all.Undecided, listing.Undecided...)
		all.Schemas = joinSchemas(all.Schemas, listing.Schemas)
	}
	return all, nil
}

// strayExpectations reports the expectations about OPA policies that name no entry, and so would guard nothing.
func (r *Repository) strayExpectations(bases []*Repository) (findings []Finding) {
	if r.chosen() {
		return nil
	}
	for _, e := range r.survey.StrayExpectations() {
		stated := e.Fact().Value
		inBase := slices.ContainsFunc(bases, func(base *Repository) bool {
			isSame := func(old facts.Expectation) bool { return old.Fact().Value == stated }
			return slices.ContainsFunc(base.survey.StrayExpectations(), isSame)
		})
		f := ownFinding(RuleExpectation, LevelError, stated, len(bases) > 0 && !inBase)
		f.Source = e.Source
		f.Message = "this expectation is about " + cmp.Or(e.Entry, "an OPA policy") +
			", and there is no such entry; `proviso targets` lists those that there are"
		findings = append(findings, f)
	}
	return findings
}
