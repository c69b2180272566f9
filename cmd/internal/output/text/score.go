package text

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// ScoreKinds are the lists that score ranks.
var ScoreKinds = []string{"permissions", "roles", "users"}

// Ranking is the result of score.
type Ranking struct {
	Scores reasoner.Scores
	Kinds  []string // those of ScoreKinds to show
	Top    int      // how many of each; 0 means all
}

// Shown returns the scores that were asked for. The other lists are empty.
func (r Ranking) Shown() reasoner.Scores {
	return reasoner.Scores{
		Permissions: shown(r, "permissions", r.Scores.Permissions),
		Roles:       shown(r, "roles", r.Scores.Roles),
		Users:       shown(r, "users", r.Scores.Users),
	}
}

func shown[T any](r Ranking, kind string, list []T) []T {
	if !slices.Contains(r.Kinds, kind) || list == nil {
		return []T{}
	}
	return top(list, r.Top)
}

func top[T any](list []T, n int) []T {
	if n > 0 && n < len(list) {
		return list[:n]
	}
	return list
}

// CSV writes one table for all kinds. A cell that does not apply to its row is empty.
func (r Ranking) CSV(w io.Writer) error {
	exact := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	out := encode.NewCSV(w, "kind", "rank", "name", "action", "object", "severity", "damage", "sensitivity")
	scores := r.Shown()
	for _, p := range scores.Permissions {
		out.Row("permission", strconv.Itoa(p.Rank), "", p.Action, p.Object, exact(p.Severity), "", "")
	}
	for _, role := range scores.Roles {
		out.Row("role", strconv.Itoa(role.Rank), role.Role, "", "", "", exact(role.Damage), ifSet(role.Sensitivity))
	}
	for _, user := range scores.Users {
		out.Row("user", strconv.Itoa(user.Rank), user.User, "", "", "", exact(user.Damage), "")
	}
	return out.Close()
}

// ifSet writes a sensitivity, or nothing for a role that has none.
func ifSet(sensitivity float64) string {
	if sensitivity == 0 {
		return ""
	}
	return strconv.FormatFloat(sensitivity, 'g', 4, 64)
}

// Write prints a table for each kind, with bars on a terminal.
func (r Ranking) Write(w io.Writer, style Style) {
	scores := r.Shown()
	for i, kind := range r.Kinds {
		var rows [][]string
		var title string
		var header []string
		var total int
		switch kind {
		case "permissions":
			title = "Permissions by severity: how likely a leak is; highest for common ones"
			total = len(r.Scores.Permissions)
			header = []string{"RANK", "SEVERITY", "", "ACTION", "OBJECT"}
			for _, p := range scores.Permissions {
				rows = append(
					rows,
					ranked(style, p.Rank, p.Severity, scores.Permissions[0].Severity, p.Action, p.Object),
				)
			}
		case "roles":
			title = "Roles by damage: what a capture costs; highest with rare permissions"
			total = len(r.Scores.Roles)
			header = []string{"RANK", "DAMAGE", "", "ROLE", "SENSITIVITY"}
			for _, role := range scores.Roles {
				rows = append(
					rows,
					ranked(style, role.Rank, role.Damage, scores.Roles[0].Damage, role.Role, ifSet(role.Sensitivity)),
				)
			}
		default:
			title = "Users by damage: that of all their permissions together"
			total = len(r.Scores.Users)
			header = []string{"RANK", "DAMAGE", "", "USER"}
			for _, user := range scores.Users {
				rows = append(rows, ranked(style, user.Rank, user.Damage, scores.Users[0].Damage, user.User))
			}
		}
		if i > 0 {
			fmt.Fprintln(w)
		}
		if total == 0 {
			fmt.Fprintf(w, "No %s are scored: scores come from what roles possess.\n", kind)
			continue
		}
		fmt.Fprintln(w, title)
		topTable(w, style, header, rows, total)
	}
}

func topTable(w io.Writer, style Style, header []string, rows [][]string, total int) {
	Table(w, style, header, rows)
	if total > len(rows) {
		fmt.Fprintf(w, "… and %s more; --top 0 shows all\n", wording.Number(total-len(rows)))
	}
}

func ranked(style Style, rank int, figure, highest float64, names ...string) []string {
	const barColumns = 20
	row := []string{wording.Number(rank), wording.Figure(figure), ""}
	if style.Terminal && highest > 0 {
		eighths := max(1, int(math.Round(figure/highest*barColumns*8)))
		row[2] = style.Yellow(
			strings.Repeat("█", eighths/8) + [...]string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8],
		)
	}
	for _, name := range names {
		row = append(row, wording.Safe(name))
	}
	return row
}
