package text

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Recommendation is the result of recommend.
type Recommendation struct {
	reasoner.Recommendation
	Wish reasoner.Wish
}

// Write prints the roles, what they cost and what else they grant.
func (r Recommendation) Write(w io.Writer, style Style) {
	if r.Why != "" {
		fmt.Fprintf(w, "%s  %s\n", style.Bold(style.Red("none")), wording.Safe(r.Why))
		return
	}
	if len(r.Roles) > 0 {
		fmt.Fprintf(
			w,
			"%s  %s\n",
			style.Bold(style.Green("recommend")),
			wording.Safe(strings.Join(r.Roles, ", ")+wording.In(r.Wish.Namespace)),
		)
	}
	for _, line := range r.remarks() {
		fmt.Fprintln(w, line)
	}
	if len(r.Add) > 0 && r.Wish.User != "" {
		fmt.Fprintln(w, "as a change (--format change writes it for 'proviso revise'):")
		r.steps(w, "  ")
	}
}

// Change writes the recommendation as a change file.
func (r Recommendation) Change(w io.Writer) {
	fmt.Fprintf(
		w,
		"# So that %s may %s\n",
		wording.Safe(r.Wish.User),
		wording.List(pairs(r.Wish.Wanted), len(r.Wish.Wanted)),
	)
	for _, line := range r.remarks() {
		fmt.Fprintln(w, "#", line)
	}
	r.steps(w, "")
}

func (r Recommendation) steps(w io.Writer, indent string) {
	for _, fact := range r.Add {
		fmt.Fprintf(w, "%s+ %s\n", indent, fact)
	}
}

func (r Recommendation) remarks() []string {
	var lines []string
	switch {
	case len(r.Roles) == 0:
		lines = append(lines, wording.Safe(r.Wish.User)+" needs no further role")
	case r.Wish.User != "":
		lines = append(
			lines,
			fmt.Sprintf(
				"damage of %s %s → %s",
				wording.Safe(r.Wish.User),
				wording.Figure(r.Before),
				wording.Figure(r.Damage),
			),
		)
	default:
		lines = append(lines, "damage "+wording.Figure(r.Damage))
	}
	if len(r.Excess) > 0 {
		lines = append(lines, "also grants: "+wording.List(pairs(r.Excess), 8))
	} else if len(r.Roles) > 0 {
		lines = append(lines, "grants nothing else")
	}
	if !r.Optimal {
		lines = append(lines, "this is the best that was found; a less damaging set may exist")
	}
	for _, c := range r.Caveats {
		line := fmt.Sprintf("but %s %s is still denied (%s)", c.Action, c.Object, c.Reason)
		if c.Condition != "" {
			line = fmt.Sprintf("but %s %s is permitted only if %s", c.Action, c.Object, c.Condition)
		}
		if len(c.Policies) > 0 {
			line += "; see policy " + strings.Join(c.Policies, ", ")
		}
		lines = append(lines, wording.Safe(line))
	}
	return lines
}

func pairs(list []reasoner.Pair) []string {
	spelled := make([]string, len(list))
	for i, p := range list {
		spelled[i] = p.Action + " " + p.Object
	}
	return spelled
}
