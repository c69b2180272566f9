package text

import (
	"fmt"
	"io"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Schedule prints the batches of roles that may be active together.
func Schedule(w io.Writer, style Style, schedule reasoner.Schedule) {
	if len(schedule.Batches) == 0 {
		fmt.Fprintln(w, "there are no roles to schedule")
		return
	}
	var rows [][]string
	for i, batch := range schedule.Batches {
		row := []string{
			wording.Number(i + 1),
			wording.List(batch.Roles, len(batch.Roles)),
			ifSet(batch.Sensitivity),
			"",
			"",
		}
		if batch.Sensitivity != 0 {
			row[3] = wording.Figure(batch.Risk)
		}
		if batch.Breaks != "" {
			row[4] = style.Red("can never be active: its juniors break " + wording.Safe(batch.Breaks))
		}
		rows = append(rows, row)
	}
	Table(w, style, []string{"BATCH", "ROLES", "SENSITIVITY", "RISK", "NOTE"}, rows)
}
