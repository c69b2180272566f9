package text

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/reasoner"
)

// A mergedRow stands for its line with each of the actions in each of the namespaces.
type mergedRow struct {
	reasoner.Access
	actions, namespaces []string
}

// mergeLines returns at most limit rows, and counts the lines that they leave out.
// The lines come sorted by user and object.
func mergeLines(lines []reasoner.Access, limit int) (rows []mergedRow, hidden int) {
	for len(lines) > 0 && len(rows) < limit {
		n := 1
		for n < len(lines) && lines[n].User == lines[0].User && lines[n].Object == lines[0].Object {
			n++
		}
		rows = append(rows, mergeObject(lines[:n])...)
		lines = lines[n:]
	}
	for _, row := range rows[min(len(rows), limit):] {
		hidden += len(row.actions) * len(row.namespaces)
	}
	return rows[:min(len(rows), limit)], hidden + len(lines)
}

// mergeObject joins the actions within each namespace, and then the namespaces that have the same actions.
func mergeObject(lines []reasoner.Access) []mergedRow {
	rows := make([]mergedRow, len(lines))
	for i, line := range lines {
		rows[i] = mergedRow{line, []string{line.Action}, []string{line.Namespace}}
	}
	rows = mergeBy(rows, func(r mergedRow) any { return r.Namespace },
		func(into *mergedRow, r mergedRow) { into.actions = append(into.actions, r.Action) })
	return mergeBy(rows, func(r mergedRow) any { return [][]string{r.actions, {fmt.Sprint(r.Namespace == "")}} },
		func(into *mergedRow, r mergedRow) { into.namespaces = append(into.namespaces, r.Namespace) })
}

// mergeBy joins rows that agree in their roles, their condition and the given part.
func mergeBy(rows []mergedRow, part func(mergedRow) any, join func(*mergedRow, mergedRow)) []mergedRow {
	var merged []mergedRow
	at := map[string]int{}
	for _, row := range rows {
		key := fmt.Sprintf("%q %q %q %q %q", row.Targets, row.Via, row.Condition, row.Except, part(row))
		if i, seen := at[key]; seen {
			join(&merged[i], row)
		} else {
			at[key] = len(merged)
			merged = append(merged, row)
		}
	}
	return slices.Clip(merged)
}
