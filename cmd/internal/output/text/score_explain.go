package text

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Explanations is the result of score --explain.
type Explanations struct {
	Explanations []reasoner.ScoreExplanation `json:"explanations"`
}

// Explained keeps the explanations of the kinds that were asked for. It is an error if that leaves none.
func (r Ranking) Explained(all []reasoner.ScoreExplanation) (Explanations, error) {
	kept := slices.DeleteFunc(
		slices.Clone(all),
		func(e reasoner.ScoreExplanation) bool { return !slices.Contains(r.Kinds, e.Kind+"s") },
	)
	if len(kept) == 0 && len(all) > 0 {
		return Explanations{}, fmt.Errorf("%s is a %s, and not among the %s", all[0].Name, all[0].Kind, r.Kinds[0])
	}
	return Explanations{kept}, nil
}

// Write prints each figure with the terms that add up to it, at most n of them unless n is 0.
func (e Explanations) Write(w io.Writer, style Style, n int) {
	for i, explanation := range e.Explanations {
		if i > 0 {
			fmt.Fprintln(w)
		}
		if explanation.Kind == "permission" {
			explainSeverity(w, style, explanation, n)
		} else {
			explainDamage(w, style, explanation, n)
		}
	}
}

func rankOf(e reasoner.ScoreExplanation) string {
	if e.Rank == 0 {
		return ""
	}
	return sayRank(e.Rank, e.Of, e.Kind)
}

func explainSeverity(w io.Writer, style Style, e reasoner.ScoreExplanation, n int) {
	fmt.Fprintf(
		w,
		"permission %s has severity %s%s, the sum of:\n",
		style.Bold(wording.Safe(e.Name)),
		wording.Figure(e.Severity),
		rankOf(e),
	)
	var rows [][]string
	for _, share := range top(e.Shares, n) {
		rows = append(
			rows,
			[]string{
				wording.Figure(share.Severity),
				wording.Safe(share.Role),
				wording.Figure(share.Weight) + " among " + wording.Plural(share.Among, "permission"),
			},
		)
	}
	topTable(w, style, []string{"SEVERITY", "ROLE", "WHICH DIVIDES"}, rows, len(e.Shares))
	why := fmt.Sprintf("it is in %s, and in %s of the %s leaves of the hierarchy",
		wording.Plural(e.Holders, "role"), wording.Number(e.LeavesWith), wording.Number(e.Leaves))
	if e.Weight != 0 {
		why = fmt.Sprintf("the facts give it the weight %g", e.Weight)
	}
	fmt.Fprintf(w, "Having it adds %s to damage: %s.\n", wording.Figure(e.Damage), why)
}

func explainDamage(w io.Writer, style Style, e reasoner.ScoreExplanation, n int) {
	fmt.Fprintf(
		w,
		"%s %s has damage %s%s, the sum of:\n",
		e.Kind,
		style.Bold(wording.Safe(e.Name)),
		wording.Figure(e.Damage),
		rankOf(e),
	)
	rows := [][]string{{wording.Figure(e.Base), "(the base that all have)", ""}}
	for _, part := range top(e.Parts, n) {
		rows = append(
			rows,
			[]string{
				wording.Figure(part.Damage),
				wording.Safe(part.Action + " " + part.Object),
				wording.Safe(cmp.Or(part.Via, "direct grant")),
			},
		)
	}
	topTable(w, style, []string{"DAMAGE", "PERMISSION", "VIA"}, rows, len(e.Parts)+1)
	if e.Sensitivity != 0 {
		fmt.Fprintf(w, "Its sensitivity is %s of 5.\n", ifSet(e.Sensitivity))
	}
}
