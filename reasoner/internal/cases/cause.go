package cases

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

func editsBetween(before, after *Policy) []Edit {
	edits := ruleEdits(before.reached(), after.reached())
	read := slices.Concat(before.reads(ast.DefaultRootRef), after.reads(ast.DefaultRootRef))
	for _, edit := range dataEdits(ast.DefaultRootRef, ast.NewTerm(before.Data), ast.NewTerm(after.Data)) {
		isRead := func(ref ast.Ref) bool { return ref.HasPrefix(edit.path) || edit.path.HasPrefix(ref) }
		if !slices.ContainsFunc(read, isRead) {
			continue
		}
		edit.Source = before.Locate(edit.path)
		if edit.New {
			edit.Source = after.Locate(edit.path)
		}
		edits = append(edits, edit)
	}
	return edits
}

func (c *comparison) soleEdit() *Edit {
	if len(c.Edits) == 1 {
		return &c.Edits[0]
	}
	return nil
}

// causeOf returns the edit that best explains why the sides decide an input differently.
func (c *comparison) causeOf(w Witness) *Edit {
	if len(c.Edits) < 2 {
		return c.soleEdit()
	}
	var runs [2]*ruleTracer
	for side, m := range c.sides {
		runs[side] = m.trace(context.WithoutCancel(c.ctx), w)
	}
	var best *Edit
	var bestRank []int
	for i, edit := range c.Edits {
		rank := rankOfRule(edit, runs)
		switch {
		case edit.IsData:
			rank = rankOfData(edit, w)
		case rank != nil && !c.bothHave(edit.Name):
			// A helper comes into use, or goes out of it, through an edit of the rule that uses it.
			rank = []int{isHelper}
		}
		if slices.Compare(rank, bestRank) > 0 {
			best = &c.Edits[i]
			bestRank = rank
		}
	}
	return best
}

// bothHave reports whether both sides reach a rule.
func (c *comparison) bothHave(name string) bool {
	isNamed := func(rule *ast.Rule) bool { return nameOf(rule) == name }
	return slices.ContainsFunc(c.sides[oldSide].reached(), isNamed) &&
		slices.ContainsFunc(c.sides[newSide].reached(), isNamed)
}

// How surely an edit is the cause, from the least.
const (
	isHelper = iota + 1
	wasReached
	heldOnBothSides
	dataWasRead
	heldOnOneSide
	decidedItsRule
)

// rankOfRule prefers a definition that alone makes its rule hold, and then the one that held first, as it is deepest.
func rankOfRule(edit Edit, runs [2]*ruleTracer) []int {
	var rank []int
	for side, run := range runs {
		order, held := run.held[edit.at[side]]
		_, heldOpposite := runs[1-side].held[edit.at[1-side]]
		var own []int
		switch {
		case held && !runs[1-side].named[edit.Name] && edit.Old == edit.New:
			own = []int{decidedItsRule, -order}
		case held && !heldOpposite:
			own = []int{heldOnOneSide, -order}
		case held:
			own = []int{heldOnBothSides, -order}
		case run.entered[edit.at[side]]:
			own = []int{wasReached}
		}
		if slices.Compare(own, rank) > 0 {
			rank = own
		}
	}
	return rank
}

// rankOfData prefers the data whose path and values have most in common with the input.
func rankOfData(edit Edit, w Witness) []int {
	common := 0
	text := edit.Name + strings.Join(slices.Concat(edit.Added, edit.Removed), " ")
	ast.WalkTerms(ast.NewTerm(cmp.Or[ast.Value](w.Input, ast.Null{})), func(term *ast.Term) bool {
		if word, ok := term.Value.(ast.String); ok && strings.Contains(text, string(word)) {
			common += len(word)
		}
		return false
	})
	return []int{dataWasRead, common}
}

// ruleTracer notes which definitions an evaluation entered, and in which order they held.
type ruleTracer struct {
	entered map[facts.Source]bool
	held    map[facts.Source]int
	// starts gives for each "else" the start of its definition.
	starts map[facts.Source]facts.Source
	// named holds the rules of which some definition other than the default held.
	named map[string]bool
}

func (p *Policy) trace(ctx context.Context, w Witness) *ruleTracer {
	t := &ruleTracer{entered: map[facts.Source]bool{}, held: map[facts.Source]int{}, named: map[string]bool{}}
	t.starts = map[facts.Source]facts.Source{}
	for _, rule := range p.reached() {
		for link := rule.Else; link != nil; link = link.Else {
			t.starts[opa.Place(link.Location)] = opa.Place(rule.Location)
		}
	}
	body := ast.NewBody(ast.Equality.Expr(ast.NewTerm(p.Ref), ast.VarTerm("result")))
	_, _ = p.start(ctx, w).Query(body).WithQueryTracer(t).Run(ctx) // What led up to an error tells as much.
	return t
}

func (*ruleTracer) Enabled() bool               { return true }
func (*ruleTracer) Config() topdown.TraceConfig { return topdown.TraceConfig{} }

func (t *ruleTracer) TraceEvent(event topdown.Event) {
	rule, isRule := event.Node.(*ast.Rule)
	if !isRule {
		return
	}
	at := cmp.Or(t.starts[opa.Place(rule.Location)], opa.Place(rule.Location))
	t.entered[at] = true
	if _, again := t.held[at]; event.Op == topdown.ExitOp && !again {
		t.held[at] = len(t.held)
		name := nameOf(rule)
		t.named[name] = t.named[name] || !rule.Default
	}
}
