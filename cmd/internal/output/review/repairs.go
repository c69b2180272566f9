package review

import (
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// RepairDetails gives the steps of each repair, and what else it does.
func RepairDetails(repairs []reasoner.Repair) (details []Detail) {
	for i, repair := range repairs {
		d := Detail{Label: "repair", Code: repair.Steps, Text: sayEffect(repair)}
		if i > 0 {
			d.Label = "or"
		}
		details = append(details, d)
	}
	return details
}

// sayEffect tells what a repair does besides its purpose.
func sayEffect(r reasoner.Repair) string {
	var parts []string
	if r.Gained > 0 {
		parts = append(parts, "grants "+wording.Plural(r.Gained, "permission"))
	}
	if r.Gained > 1 && len(r.Also) > 0 {
		parts[0] += ", among them " + wording.Few(r.Also[:min(len(r.Also), 3)], 3, sayPermission)
	}
	if r.Lost > 0 {
		parts = append(parts, "takes away "+wording.Plural(r.Lost, "permission"))
	}
	if r.Damage > 0 {
		parts = append(parts, "damage +"+wording.Figure(r.Damage))
	}
	if parts == nil {
		return "no access moves"
	}
	return strings.Join(parts, "; ")
}
