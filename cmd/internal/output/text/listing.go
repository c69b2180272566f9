package text

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// How much of a listing folded text shows.
const (
	listingRows = 200
	cellNames   = 4
)

// Listing is the result of who-can, what-can and access.
type Listing struct {
	reasoner.Listing
	Query reasoner.Query
	Whole bool // fold nothing
}

// CSV writes every line. A line's exceptions are part of its condition, so none says more than is granted.
func (l Listing) CSV(w io.Writer) error {
	header := []string{"user", "action", "object", "namespace", "condition"}
	severalTargets := len(l.Access) > 0 && l.Access[0].Targets != nil
	if severalTargets {
		header = append(header, "targets")
	}
	out := encode.NewCSV(w, header...)
	cells := make([]string, 0, len(header))
	for _, line := range l.Access {
		row := cells[:0]
		row = append(row, line.User, line.Action, line.Object, line.Namespace, condition(line, len(line.Except)))
		if severalTargets {
			row = append(row, strings.Join(wording.Names(line.Targets), " "))
		}
		out.Row(row...)
	}
	return out.Close()
}

func condition(line reasoner.Access, limit int) string {
	if len(line.Except) == 0 {
		return line.Condition
	}
	var cases []string
	for _, p := range line.Except {
		cases = append(cases, facts.Quote(p.Action)+" "+facts.Quote(p.Object)+wording.In(p.Namespace))
	}
	except := "except " + wording.List(cases, limit)
	if line.Condition == "" {
		return except
	}
	return line.Condition + "; " + except
}

// Caveats returns what a reader must know besides the lines: unknown names, and roles whose grants are unknown.
func (l Listing) Caveats() []string {
	holders := map[string][]string{}
	for _, held := range l.External {
		holders[held.Role] = append(holders[held.Role], held.User+wording.In(held.Namespace))
	}
	caveats := slices.Clone(l.Hints)
	for _, role := range slices.Sorted(maps.Keys(holders)) {
		caveats = append(
			caveats,
			fmt.Sprintf(
				"the role %s is defined elsewhere and may grant more to %s",
				role,
				wording.List(holders[role], l.limit(cellNames)),
			),
		)
	}
	return caveats
}

func (l Listing) limit(folded int) int {
	if l.Whole {
		return 1 << 30
	}
	return folded
}

// Write prints a table in which lines that differ only by action or by namespace share a row.
func (l Listing) Write(w io.Writer, style Style) {
	rows, hidden := mergeLines(l.Access, l.limit(listingRows))
	fmt.Fprintln(w, wording.Safe(l.headline()))
	if len(rows) > 0 {
		Table(w, style, []string{"USER", "ACTION", "OBJECT", "NAMESPACE", "VIA", "CONDITION", "TARGETS"}, l.cells(rows))
	}
	if hidden > 0 {
		fmt.Fprintf(w, "… and %s more; --all or --format csv shows everything\n", wording.Number(hidden))
	}
	for _, line := range legend(rows) {
		fmt.Fprintln(w, style.Dim(line))
	}
	for _, caveat := range l.Caveats() {
		fmt.Fprintln(w, "hint:", wording.Safe(caveat))
	}
}

func (l Listing) headline() string {
	q := l.Query
	users := 0
	conditional := 0
	for i, line := range l.Access {
		if i == 0 || line.User != l.Access[i-1].User {
			users++
		}
		if line.Condition != "" {
			conditional++
		}
	}
	who := wording.Plural(users, "user")
	if slices.ContainsFunc(l.Access, func(a reasoner.Access) bool { return standsForMany(a.User) }) {
		who = wording.Plural(users, "subject")
	}
	where := wording.In(q.Namespace)
	if q.User != "" && q.Object != "" {
		where = " on " + facts.Quote(q.Object) + where
	}
	if conditional > 0 && conditional == len(l.Access) {
		where += ", on a condition"
	} else if conditional > 0 {
		where += ", some on a condition"
	}
	switch {
	case q.User != "" && len(l.Access) == 0:
		return facts.Quote(q.User) + " has no permissions" + where
	case q.User != "":
		return facts.Quote(q.User) + " has " + wording.Plural(len(l.Access), "permission") + where
	case q.Action != "" && users == 0:
		return "nobody may " + facts.Quote(q.Action) + " " + facts.Quote(q.Object) + where
	case q.Action != "":
		return who + " may " + facts.Quote(q.Action) + " " + facts.Quote(q.Object) + where
	case users == 0:
		return "nobody may do anything" + where
	}
	return wording.Plural(len(l.Access), "permission") + " of " + who + where
}

func standsForMany(user string) bool {
	return user == "*" || strings.HasPrefix(user, facts.GroupPrefix)
}

// cells leaves empty the columns that would only repeat the query.
func (l Listing) cells(rows []mergedRow) [][]string {
	var other [3]bool
	namespaced := false
	for _, row := range rows {
		other[0] = other[0] || row.User != l.Query.User
		other[1] = other[1] || !slices.Equal(row.actions, []string{l.Query.Action})
		other[2] = other[2] || row.Object != l.Query.Object
		namespaced = namespaced || row.Namespace != l.Query.Namespace
	}
	table := make([][]string, len(rows))
	for i, row := range rows {
		cells := []string{
			wording.Safe(row.User), wording.List(row.actions, l.limit(12)), wording.Safe(row.Object), "",
			wording.List(row.Via, l.limit(cellNames)), wording.Safe(condition(row.Access, l.limit(cellNames))),
			wording.List(row.Targets, l.limit(cellNames)),
		}
		if namespaced {
			cells[3] = cmp.Or(wording.List(row.namespaces, l.limit(cellNames)), "*")
		}
		for column, differs := range other {
			if !differs {
				cells[column] = ""
			}
		}
		table[i] = cells
	}
	return table
}

// legend explains the signs that the rows use.
func legend(rows []mergedRow) []string {
	some := func(test func(mergedRow) bool) bool { return slices.ContainsFunc(rows, test) }
	var lines []string
	if some(func(r mergedRow) bool { return r.User == "*" }) {
		lines = append(lines, "* as a user is anyone whom the workspace does not name")
	}
	if some(func(r mergedRow) bool { return strings.HasPrefix(r.User, facts.GroupPrefix) }) {
		lines = append(lines, "group:NAME is any member of that group whom the workspace does not name")
	}
	if some(func(r mergedRow) bool { return strings.Contains(r.Object+strings.Join(r.actions, ""), "*") }) {
		lines = append(lines, "* in an action or object stands for any name")
	}
	if some(func(r mergedRow) bool { return r.Namespace == "" }) &&
		some(func(r mergedRow) bool { return r.Namespace != "" }) {
		lines = append(lines, "* as a namespace is every namespace, and outside them")
	}
	return lines
}
