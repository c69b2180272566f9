package reasoner

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Check checks every target, and warns of what was not read. With bases, which are the parents of a change,
// it counts in each finding the violations that none of them has, and a changed file that was not read is undecided.
func (r *Repository) Check(ctx context.Context, bases ...*Repository) (Report, error) {
	if _, err := r.working(); err != nil {
		return Report{}, err
	}
	targets := r.Targets()
	var names []string
	var reports []Report
	for _, t := range targets {
		report, err := r.checkTarget(ctx, t, bases)
		if err != nil {
			return Report{}, err
		}
		names = append(names, t.Name)
		reports = append(reports, report)
	}
	report := reports[0]
	if len(targets) > 1 {
		report = mergeReports(names, reports)
	}
	report.Findings = append(report.Findings, r.strayExpectations(bases)...)
	report.Unread = r.Unread()
	report.Findings = append(report.Findings, r.coverageFindings(report.Unread, bases)...)
	report.Unread = slices.DeleteFunc(report.Unread, func(u Unread) bool {
		return !u.isWarning() || r.silences(u.Rule)
	})
	if r.Empty() && len(report.Unread) > 0 {
		report.Consistent = nil
	}
	sortFindings(report.Findings)
	return report, nil
}

func sortFindings(findings []Finding) {
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Compare(slices.Index(levels[:], a.Level), slices.Index(levels[:], b.Level))
	})
}

func (r *Repository) checkTarget(ctx context.Context, t *Target, bases []*Repository) (Report, error) {
	var old []model
	isNew := len(bases) > 0
	for _, base := range bases {
		counterpart := base.counterpart(t, r)
		loaded, err := counterpart.load()
		if failed(err) && counterpart.found.Sum() == t.found.Sum() {
			isNew = false
		}
		if err != nil {
			loaded, err = base.absent(t).load()
		}
		if err == nil {
			old = append(old, loaded)
		}
	}
	loaded, err := t.load()
	if err != nil {
		//nolint:nilerr // The finding carries the error.
		return Report{Soundness: Soundness{Complete: true}, Findings: []Finding{targetFinding(t, isNew)}}, nil
	}
	report, err := loaded.check(ctx, old)
	if isNew && len(old) == 0 {
		for i := range report.Findings {
			report.Findings[i].New = report.Findings[i].Count
		}
	}
	return report, err
}

// targetFinding reports a target that does not load, at its first fault.
func targetFinding(t *Target, isNew bool) Finding {
	faults := strings.Split(t.Err().Error(), "\n")
	f := ownFinding(RuleTargetError, LevelError, t.Name, isNew)
	f.Message = faults[0]
	if fault, ok := errors.AsType[*facts.Error](t.Err()); ok {
		f.Source = fault.Source
		f.Message = fault.Message
	}
	f.Message = fmt.Sprintf("the target %s does not load: %s", facts.Quote(t.Name), f.Message)
	if len(faults) > 1 {
		f.Message += " (" + wording.More(len(faults)-1) + ", which --target lists)"
	}
	return f
}

// ownFinding returns a finding about the repository, as opposed to one of a target's check.
func ownFinding(rule string, level Level, cause string, isNew bool) Finding {
	f := Finding{Rule: rule, Level: level, Count: 1, Fingerprint: fingerprint(rule, cause)}
	if isNew {
		f.New = 1
	}
	return f
}

func fingerprint(rule, cause string) string {
	sum := sha256.Sum256([]byte(rule + "\x00" + cause))
	return hex.EncodeToString(sum[:16])
}

func (r *Repository) coverageFindings(unread []Unread, bases []*Repository) (findings []Finding) {
	for _, u := range r.ChangedUnread(bases...) {
		f := ownFinding(RuleUndecided, LevelError, u.Rule+" "+u.File, true)
		f.Source = u.Source()
		f.Message = "this changed and may bear on access, but was not read: " + u.Why
		findings = append(findings, f)
	}
	warned := map[string]bool{}
	var vendored []Unread
	for _, u := range unread {
		// One warning stands for all the files of a kustomization or chart.
		cause := cmp.Or(u.Target, u.File)
		switch {
		case !u.BearsOnAccess || r.silences(u.Rule) || warned[u.Rule+cause]:
		case u.Vendored:
			vendored = append(vendored, u)
		default:
			warned[u.Rule+cause] = true
			f := ownFinding(u.Rule, LevelWarning, cause, false)
			f.Source = r.entryOf(u)
			f.Message = u.Why
			findings = append(findings, f)
		}
	}
	if vendored != nil {
		f := ownFinding(RuleNotRead, LevelNote, "", false)
		f.Source = vendored[0].Source()
		f.Count = len(vendored)
		f.Message = wording.Plural(len(vendored), "file") + " about access under vendor/, node_modules/ or testdata/"
		findings = append(findings, f)
	}
	return findings
}

// entryOf returns the place to name for what was not read: for the input of a target, the file that defines the target.
func (r *Repository) entryOf(u Unread) facts.Source {
	if u.Target == "" {
		return u.Source()
	}
	found, err := r.survey.Find(u.Target)
	if err != nil || found.Source.File == "" {
		return u.Source()
	}
	return found.Source
}

// ChangedUnread returns what may bear on access, was not read, and differs from what each base has.
func (r *Repository) ChangedUnread(bases ...*Repository) []Unread {
	var changed []workspace.Unread
	for i, base := range bases {
		since := changedUnread(base, r)
		for _, p := range pairTargets(base, r) {
			since = append(since, p.unread()...)
		}
		if i == 0 {
			changed = slices.Clone(since)
		}
		changed = slices.DeleteFunc(changed, func(u workspace.Unread) bool {
			sameFile := func(other workspace.Unread) bool { return other.Source.File == u.Source.File }
			return !slices.ContainsFunc(since, sameFile)
		})
	}
	return mapped(workspace.SortUnread(changed), publicUnread)
}
