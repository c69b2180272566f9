package check

import (
	"cmp"
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
)

// Level is how much a finding matters.
type Level uint8

// The levels, the gravest first.
const (
	Error Level = iota
	Warning
	Note
)

// Finding is the violations that have one cause.
type Finding struct {
	Rule    string
	Level   Level
	Cause   string // identifies the finding, whatever line it moves to
	Message string // about the first violation
	Source  facts.Source
	Witness *decide.Request
	Users   []string
	Risk    *KubernetesRisk
	// Workloads run as the users of a risk. Where some of those are new, they are the only ones that count.
	Workloads []kubernetes.Object
	// OpensConsistency is set on an undecided finding that may be a contradiction.
	OpensConsistency bool
	Count            int
	New              int // how many of the violations the base does not have
}

// groupByCause joins the violations that have one cause. A finding speaks of a new violation if it has one.
func groupByCause(ctx context.Context, all [][]violation, base baseline) []Finding {
	var findings []Finding
	position := map[[2]string]int{}
	for _, v := range slices.Concat(all...) {
		i, ok := position[[2]string{v.rule, v.cause}]
		if !ok {
			i = len(findings)
			findings = append(findings, Finding{Rule: v.rule, Level: Note, Cause: v.cause})
			position[[2]string{v.rule, v.cause}] = i
		}
		f := &findings[i]
		f.OpensConsistency = f.OpensConsistency || v.opensConsistency
		var newUsers []string
		if base != nil {
			newUsers = base.newUsers(ctx, &v)
		}
		if !ok || f.New == 0 && newUsers != nil {
			shown := v.forUser(newUsers)
			f.Message = shown.message
			f.Source = shown.source
			f.Risk = shown.risk
			f.Workloads = nil
			f.Witness = shown.witness
		}
		if v.risk != nil && (f.New == 0 || newUsers != nil) {
			f.Workloads = append(f.Workloads, v.risk.Workloads...)
		}
		if !v.expected || newUsers != nil {
			f.Level = min(f.Level, v.level)
		}
		f.Count += len(v.countedUsers())
		f.New += len(newUsers)
		f.Users = append(f.Users, v.users...)
	}
	for i := range findings {
		findings[i].Users = analysis.SortedSet(findings[i].Users)
		findings[i].Workloads = distinct(findings[i].Workloads)
	}
	sortByLevel(findings)
	return findings
}

func sortByLevel(findings []Finding) {
	slices.SortStableFunc(findings, func(a, b Finding) int { return cmp.Compare(a.Level, b.Level) })
}

func distinct(objects []kubernetes.Object) []kubernetes.Object {
	seen := map[kubernetes.Object]bool{}
	return slices.DeleteFunc(objects, func(o kubernetes.Object) bool {
		repeated := seen[o]
		seen[o] = true
		return repeated
	})
}
