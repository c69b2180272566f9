package text

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Targets is the result of the command of that name.
type Targets struct {
	Targets []Target          `json:"targets"`
	Unread  []reasoner.Unread `json:"unread"`
}

// Target is a target, and why it does not load.
type Target struct {
	*reasoner.Target
	Error string `json:"error,omitempty"`
}

// NewTargets loads every target of a repository.
func NewTargets(repository *reasoner.Repository) Targets {
	view := Targets{Targets: []Target{}, Unread: repository.Unread()}
	for _, t := range repository.Targets() {
		switch {
		case t.Err() != nil:
			view.Targets = append(view.Targets, Target{Target: t, Error: t.Err().Error()})
		case !repository.Empty():
			view.Targets = append(view.Targets, Target{Target: t})
		}
	}
	return view
}

// Write prints the targets, and then what was not read by its reason. With whole, it folds nothing.
func (t Targets) Write(w io.Writer, style Style, whole bool) {
	files := 3
	if whole {
		files = unlimited
	}
	fmt.Fprintln(w, wording.Plural(len(t.Targets), "target"))
	var rows [][]string
	for _, target := range t.Targets {
		rows = append(rows, []string{wording.Safe(target.Name), string(target.Kind), wording.List(target.Files, files)})
	}
	if rows != nil {
		Table(w, style, []string{"NAME", "KIND", "FILES"}, rows)
	}
	for _, target := range t.Targets {
		if target.Error != "" {
			first, _, _ := strings.Cut(target.Error, "\n")
			fmt.Fprintf(w, "\n%s does not load\n  %s\n", style.Red(wording.Safe(target.Name)), wording.Safe(first))
		}
	}
	var bearing, others []reasoner.Unread
	for _, u := range t.Unread {
		if u.BearsOnAccess {
			bearing = append(bearing, u)
		} else {
			others = append(others, u)
		}
	}
	writeUnread(w, style, "Not read, and may bear on access", bearing, whole)
	if whole || len(others) <= files {
		writeUnread(w, style, "Not read, with no sign of access in them", others, whole)
		return
	}
	fmt.Fprintf(w, "\nAlso not read: %s with no sign of access (--all lists them)\n",
		wording.Plural(len(others), "file"))
}

func writeUnread(w io.Writer, style Style, title string, all []reasoner.Unread, whole bool) {
	if len(all) == 0 {
		return
	}
	var reasons []string
	places := map[string][]string{}
	for _, u := range all {
		if places[u.Why] == nil {
			reasons = append(reasons, u.Why)
		}
		places[u.Why] = append(places[u.Why], u.Source().String())
	}
	limit := 5
	if whole {
		limit = unlimited
	}
	p := printer{w, style}
	p.line("\n", style.Bold(title))
	for _, why := range reasons {
		p.line("  ", wording.SafeInLog(why))
		shown, hidden := wording.Truncate(places[why], limit)
		for _, place := range shown {
			p.line("    ", wording.SafeInLog(place))
		}
		p.hidden("    ", hidden)
	}
}
