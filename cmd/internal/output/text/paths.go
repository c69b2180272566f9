package text

import (
	"fmt"
	"io"
	"slices"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// PathsOfEach is how many paths of each user a folded listing of all users shows.
const PathsOfEach = 3

// pathsShown is how many paths folded text shows in all.
const pathsShown = 40

// Paths is the result of the command of that name.
type Paths struct {
	reasoner.PathListing
	User  string // who was asked about, if anyone
	Whole bool   // fold nothing
}

// Write prints each path as a sentence and its steps, the gravest first.
func (l Paths) Write(w io.Writer, style Style) {
	fmt.Fprintln(w, l.headline())
	limit := pathsShown
	names := cellNames
	if l.Whole {
		limit = unlimited
		names = unlimited
	}
	shown, hidden := wording.Truncate(review.GravestPaths(l.Paths), limit)
	for _, p := range shown {
		fmt.Fprintf(w, "\n%s\n", style.Bold(wording.SafeInLog(p.Message)))
		for i, line := range review.SaySteps(p) {
			fmt.Fprintf(w, "  %d. %s%s\n", i+1, wording.SafeInLog(line), style.Dim(stepBasis(p.Steps[i])))
		}
		if p.Targets != nil {
			fmt.Fprintln(w, "  in", wording.List(p.Targets, names))
		}
	}
	if len(shown) > 0 {
		fmt.Fprintln(w)
	}
	if hidden > 0 && len(l.Cut) == 0 {
		fmt.Fprintf(w, "… and %s more; --all or --format json shows everything\n", wording.Number(hidden))
	} else if len(l.Cut) > 0 {
		users := wording.Few(l.Cut, names, wording.Subject)
		fmt.Fprintf(w, "… and more paths from %s; name a user, or use --all\n", users)
	}
	if l.User == "" && len(l.AllPowerful) > 0 {
		fmt.Fprintln(w, "may do anything already:", wording.Few(l.AllPowerful, names, wording.Subject))
	}
	for _, hint := range l.Hints {
		fmt.Fprintln(w, "hint:", wording.Safe(hint))
	}
}

func (l Paths) headline() string {
	switch {
	case l.User == "":
		return review.SayPaths(l.Paths)
	case len(l.Paths) > 0:
		return wording.Subject(l.User) + " has " + wording.Plural(len(l.Paths), "path") + " to a stronger identity"
	case slices.Contains(l.AllPowerful, l.User):
		return wording.Subject(l.User) + " may do anything already"
	}
	return wording.Subject(l.User) + " has no path to a stronger identity"
}

func stepBasis(step reasoner.PathStep) string {
	switch {
	case step.Role != "":
		return "  (" + wording.Quote(step.Role) + ", " + review.SaySource(step.Source) + ")"
	case step.Source.File != "":
		return "  (" + review.SaySource(step.Source) + ")"
	}
	return ""
}
