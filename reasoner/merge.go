package reasoner

import (
	"cmp"
	"fmt"
	"slices"
)

// This file joins the results of several targets, so that what they agree on is said once.

// merger collects items, and notes in each the targets that have it.
type merger[T any] struct {
	items    []T
	position map[string]int
	key      func(T) string
	targets  func(*T) *[]string
}

func newMerger[T any](key func(T) string, targets func(*T) *[]string) *merger[T] {
	return &merger[T]{position: map[string]int{}, key: key, targets: targets}
}

func (m *merger[T]) add(target string, items []T) {
	for _, item := range items {
		key := m.key(item)
		i, seen := m.position[key]
		if !seen {
			i = len(m.items)
			m.position[key] = i
			m.items = append(m.items, item)
		}
		targets := m.targets(&m.items[i])
		if !slices.Contains(*targets, target) {
			*targets = append(*targets, target)
		}
	}
}

// findingMerger also keeps fingerprints distinct, where targets break one rule in different ways.
type findingMerger struct{ *merger[Finding] }

func newFindingMerger() findingMerger {
	key := func(f Finding) string {
		return fmt.Sprintf("%s %s %q %q %d %d", f.Fingerprint, f.Level, f.Message, f.Users, f.Count, f.New)
	}
	return findingMerger{newMerger(key, func(f *Finding) *[]string { return &f.Targets })}
}

func (m findingMerger) result() []Finding {
	findings := orEmpty(slices.Clone(m.items))
	taken := map[string]bool{}
	for i, f := range findings {
		if taken[f.Fingerprint] {
			findings[i].Fingerprint = fingerprint(f.Fingerprint, f.Targets[0])
		}
		taken[f.Fingerprint] = true
	}
	sortFindings(findings)
	return findings
}

// mergeReports joins the reports of targets, which have the names given.
func mergeReports(names []string, reports []Report) Report {
	merged := Report{Soundness: Soundness{Consistent: new(true), Complete: true}}
	findings := newFindingMerger()
	for i, report := range reports {
		findings.add(names[i], report.Findings)
		merged.Schemas = joinSchemas(merged.Schemas, report.Schemas)
		merged.Complete = merged.Complete && report.Complete
		inconsistent := report.Consistent != nil && !*report.Consistent
		if inconsistent || merged.Consistent != nil && *merged.Consistent {
			merged.Consistent = report.Consistent
		}
	}
	merged.Findings = findings.result()
	return merged
}

// mergeDiffs joins the diffs of targets, which have the names given.
func mergeDiffs(names []string, diffs []Diff) Diff {
	groups := func(of func(*Diff) []Group) []Group {
		m := newMerger(groupKey, func(g *Group) *[]string { return &g.Targets })
		for i := range diffs {
			m.add(names[i], of(&diffs[i]))
		}
		slices.SortStableFunc(m.items, func(a, b Group) int { return mostDamaging(a.Permissions[0], b.Permissions[0]) })
		return orEmpty(m.items)
	}
	merged := Diff{Change: []string{}, Damage: greatestRises(diffs)}
	merged.Gained = groups(func(d *Diff) []Group { return d.Gained })
	merged.Lost = groups(func(d *Diff) []Group { return d.Lost })
	merged.Delegation.Gained = groups(func(d *Diff) []Group { return d.Delegation.Gained })
	merged.Delegation.Lost = groups(func(d *Diff) []Group { return d.Delegation.Lost })
	merged.Undecided = groups(func(d *Diff) []Group { return d.Undecided })
	merged.Summary = Summary{Gained: pairs(merged.Gained), Lost: pairs(merged.Lost)}
	findings := newFindingMerger()
	listed := map[Difference]bool{}
	for i, d := range diffs {
		findings.add(names[i], d.Findings)
		if d.Cases != nil {
			merged.Cases = append(orEmpty(merged.Cases), d.Cases...)
			merged.Summary.count(d.Cases)
			merged.Schemas = joinSchemas(merged.Schemas, d.Schemas)
		}
		for n, difference := range d.Differences {
			if !listed[difference] {
				listed[difference] = true
				merged.Differences = append(merged.Differences, difference)
				merged.Change = append(merged.Change, d.Change[n])
			}
		}
	}
	merged.Findings = findings.result()
	return merged
}

// groupKey leaves out the scores, which depend on all else that a target has.
func groupKey(g Group) string {
	shifts := make([]string, len(g.Permissions))
	for i, s := range g.Permissions {
		shifts[i] = fmt.Sprintf("%#v %q %#v %q", s.Permission, s.Condition, s.Except, s.ExternalRole)
	}
	slices.Sort(shifts)
	return fmt.Sprintf("%q %q %q %q", g.Users, shifts, g.Because, g.Direction)
}

// greatestRises gives each user the damage of the target in which it rises most.
func greatestRises(diffs []Diff) []DamageShift {
	all := []DamageShift{}
	for _, d := range diffs {
		all = append(all, d.Damage...)
	}
	slices.SortStableFunc(all, func(a, b DamageShift) int {
		return cmp.Or(cmp.Compare(b.After-b.Before, a.After-a.Before), cmp.Compare(a.User, b.User))
	})
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(shift DamageShift) bool {
		repeated := seen[shift.User]
		seen[shift.User] = true
		return repeated
	})
}
