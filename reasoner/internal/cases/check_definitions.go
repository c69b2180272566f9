package cases

import (
	"context"
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// undefinedData finds what is read under data, and is neither a rule nor in a file.
func undefinedData(_ context.Context, m *meaning) []violation {
	var found []violation
	for _, path := range m.UnknownData {
		found = append(found, violation{
			rule:    check.UndefinedData,
			level:   check.Warning,
			cause:   path.String(),
			message: path.String() + " is read, and no rule or data file defines it, so it may hold anything",
			source:  m.firstRead(path),
		})
	}
	return found
}

// body is a definition with the condition under which it holds.
type body struct {
	definition
	holds *logic.Formula
	// isOld is set if the side that this one is checked since has the same.
	isOld bool
}

// bodies returns the definitions whose conditions can be told on their own.
func (m *meaning) bodies() (all []body) {
	replacesInput, replacesMore := usesWith(m.reached())
	if replacesMore {
		return nil // A body may then hold on other data than was read.
	}
	within := m.admitted
	if replacesInput {
		within = logic.True
	}
	m.inUse.Lock()
	defer m.inUse.Unlock()
	for _, d := range definitionsOf(m.reached()) {
		if d.rule.Default || len(d.rule.Head.Args) > 0 || isSwitchedOff(d.rule) {
			continue
		}
		if holds, _, err := m.evaluator.Body(d.rule.Body); err == nil {
			all = append(all, body{definition: d, holds: logic.And(holds, within)})
		}
	}
	return all
}

// idleDefinitions finds the definitions that never hold, and those that hold only where another of their rule does.
func idleDefinitions(ctx context.Context, m *meaning) []violation {
	old := map[uint64]int{}
	if m.since != nil {
		for _, b := range m.since.bodies() {
			old[b.holds.ID()]++
		}
	}
	prover := logic.NewProver(ctx)
	var found []violation
	var live []body
	for _, b := range m.bodies() {
		old[b.holds.ID()]--
		b.isOld = old[b.holds.ID()] >= 0
		switch {
		case b.holds == logic.False && b.isOld, b.holds.Size() > 4*large:
		case !b.isOld && !prover.Possible(b.holds):
			found = append(found, b.violation(check.DeadRule, check.Warning, "holds on no input"))
		case b.rule.Else == nil && b.rule.Ref().IsGround() && !addsMembers(b.rule) && b.rule.Head.Value.IsGround():
			live = append(live, b)
		}
	}
	return append(found, subsumed(prover, live)...)
}

// subsumed goes from the last body to the first, so that of two that say the same, only the later is reported.
func subsumed(prover logic.Prover, bodies []body) (found []violation) {
	for i := len(bodies) - 1; i >= 0; i-- {
		own := bodies[i]
		covers := func(other body) bool {
			isSibling := other.rule != own.rule && other.name == own.name &&
				other.rule.Head.Value.Equal(own.rule.Head.Value)
			if !isSibling || own.isOld && other.isOld || other.holds.Given(own.holds) == logic.False {
				return false
			}
			return !prover.Possible(logic.Without(own.holds, other.holds)) && prover.Possible(own.holds)
		}
		if j := slices.IndexFunc(bodies, covers); j >= 0 {
			wider := opa.Place(bodies[j].rule.Location)
			fault := fmt.Sprintf("adds nothing: the one at %s holds wherever it does", wider)
			found = slices.Insert(found, 0, own.violation(check.SubsumedRule, check.Note, fault))
			bodies = slices.Delete(bodies, i, i+1)
		}
	}
	return found
}

func (d definition) violation(rule string, level check.Level, fault string) violation {
	return violation{
		rule:    rule,
		level:   level,
		cause:   d.name,
		key:     d.form,
		message: "this definition of " + d.name + " " + fault,
		source:  opa.Place(d.rule.Location),
	}
}

// isSwitchedOff reports whether a body has a bare false in it, which nobody writes by mistake.
func isSwitchedOff(rule *ast.Rule) bool {
	return slices.ContainsFunc(rule.Body, func(expr *ast.Expr) bool {
		term, isTerm := expr.Terms.(*ast.Term)
		return isTerm && !expr.Negated && term.Value == ast.Boolean(false)
	})
}

// usesWith reports whether some rules replace the input, and whether they replace anything else.
func usesWith(rules []*ast.Rule) (input, more bool) {
	for _, rule := range rules {
		ast.WalkWiths(rule, func(with *ast.With) bool {
			target, _ := with.Target.Value.(ast.Ref)
			input = input || target.HasPrefix(ast.InputRootRef)
			more = more || !target.HasPrefix(ast.InputRootRef)
			return false
		})
	}
	return input, more
}
