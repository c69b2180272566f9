package workspace

import (
	"cmp"
	"time"

	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// Limits bound the work that a workspace can cause. A zero field takes its default.
type Limits struct {
	FileBytes     int64
	Nesting       int
	AliasNodes    int
	PatternLength int
	Evaluation    time.Duration // for one evaluation of Rego
}

// WithDefaults returns the limits with each zero field filled in.
func (l Limits) WithDefaults() Limits {
	filled := tree.Limits(l.document()).WithDefaults()
	return Limits{
		FileBytes:     cmp.Or(l.FileBytes, 256<<20),
		Nesting:       filled.Nesting,
		AliasNodes:    filled.AliasNodes,
		PatternLength: cmp.Or(l.PatternLength, 4096),
		Evaluation:    filled.Evaluation,
	}
}

func (l Limits) document() document.Limits {
	return document.Limits{Nesting: l.Nesting, AliasNodes: l.AliasNodes, Evaluation: l.Evaluation}
}
