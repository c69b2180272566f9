package html

import (
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// tile is one answer at the head of the page.
type tile struct {
	Label, Value string
	Tone         string // error, warning, undecided, clean or none
}

// Verdict sums up the findings. It is clean only if nothing is wrong or open.
func (r *results) Verdict() tile {
	counts := map[string]int{}
	for _, f := range r.Check.Findings {
		counts[tone(f)]++
	}
	verdict := tile{Label: "Findings", Value: "No errors or warnings", Tone: "clean"}
	var parts []string
	for _, name := range []string{"error", "undecided", "warning"} {
		if counts[name] == 0 {
			continue
		}
		if len(parts) == 0 {
			verdict.Tone = name
		}
		if name == "undecided" {
			parts = append(parts, wording.Number(counts[name])+" undecided")
		} else {
			parts = append(parts, wording.Plural(counts[name], name))
		}
		verdict.Value = strings.Join(parts, ", ")
	}
	return verdict
}

// Tiles returns the verdict, the soundness and what a change does.
func (r *results) Tiles() []tile {
	tiles := []tile{r.Verdict(), answer("Consistent", r.Check.Consistent), answer("Complete", &r.Check.Complete)}
	if r.OnlyEntries {
		tiles = tiles[:1]
	}
	if r.Diff == nil {
		return tiles
	}
	change := tile{Label: "Access since " + wording.Safe(r.BaseName)}
	change.Value = wording.Number(r.Diff.Summary.Gained) + " gained, " + wording.Number(r.Diff.Summary.Lost) + " lost"
	if r.Diff.Summary.Changed > 0 {
		change.Value += ", " + wording.Number(r.Diff.Summary.Changed) + " changed"
	}
	if len(r.Diff.Delegation.Gained)+len(r.Diff.Delegation.Lost) > 0 {
		change.Value += ", delegation changed"
	}
	if n := len(r.Diff.Undecided); n > 0 {
		change.Value = change.Value + ", " + wording.Number(n) + " undecided"
		change.Tone = "undecided"
	}
	return append(tiles, change)
}

func answer(label string, yes *bool) tile {
	switch {
	case yes == nil:
		return tile{label, "Undecided", "undecided"}
	case *yes:
		return tile{label, "Yes", "clean"}
	}
	return tile{label, "No", "error"}
}

func tone(f reasoner.Finding) string {
	if f.Rule == reasoner.Undecided {
		return "undecided"
	}
	return string(f.Level)
}
