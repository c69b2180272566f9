package escalation

import (
	"cmp"
	"slices"
)

// Grade is how far a risk can lead.
type Grade string

// The grades.
const (
	Critical Grade = "critical"
	High     Grade = "high"
	Medium   Grade = "medium"
)

var gravestFirst = []Grade{Critical, High, Medium}

// Compare orders grades, the gravest first.
func (g Grade) Compare(other Grade) int {
	return cmp.Compare(slices.Index(gravestFirst, g), slices.Index(gravestFirst, other))
}

// controlPlane is the namespace whose service accounts can, between them, do anything.
const controlPlane = "kube-system"

// gradeIn returns the grade of a hit that is bound in a namespace. It is no way to everything
// if that namespace confines it, or resourceNames do, unless the check asks for that very name.
func (h hit) gradeIn(namespace string) Grade {
	inNamespace := namespace != "" && namespace != controlPlane
	byName := h.shape.Named && h.Name == ""
	if h.Grade == Critical && (inNamespace || byName) {
		return High
	}
	return h.Grade
}
