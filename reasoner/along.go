package reasoner

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// SoundnessAlong returns the soundness of the workspace after each of some edits, made in
// turn. Where an edit is one fact, it looks again only at the users whom that can reach.
func (r *Reasoner) SoundnessAlong(ctx context.Context, edits []Edit) (all []Soundness, err error) {
	stages := make([]analysis.Stage, len(edits))
	for i, edit := range edits {
		if r, err = r.Revised(edit); err != nil {
			return nil, err
		}
		stages[i].Workspace = r.workspace()
		if changed := slices.Concat(edit.Add, edit.Remove); len(changed) == 1 && len(edit.AddPolicies)+len(edit.RemovePolicies) == 0 {
			stages[i].Fact = &changed[0]
		}
	}
	found, err := analysis.Along(ctx, stages)
	for _, findings := range found {
		result, _ := report(findings, nil)
		all = append(all, result.Soundness)
	}
	return all, err
}
