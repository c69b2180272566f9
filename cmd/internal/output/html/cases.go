package html

import (
	"context"
	"slices"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
)

// This file holds the part of a report that is about ordinary OPA policies. It is plain HTML.

// casesShown is how many cases of each entry a report lists.
const casesShown = 50

var caseLimits = review.Limits{Rows: casesShown}

// Entries returns the targets that are OPA policies, and load.
func (r *results) Entries() []*reasoner.Target {
	if r.Repository == nil {
		return nil
	}
	return slices.DeleteFunc(r.Repository.Targets(), func(t *reasoner.Target) bool {
		return t.Kind != reasoner.TargetOPA || t.Err() != nil
	})
}

func (r *results) listCases(ctx context.Context) error {
	if len(r.Entries()) == 0 {
		return nil
	}
	listing, err := r.Repository.Permitted(ctx, reasoner.CaseQuery{Limit: casesShown})
	r.Permitted = review.ListingSections(listing, caseLimits)
	return err
}

// CaseSections returns what a change does to the entries, and then what they permit.
func (r *results) CaseSections() []review.Section {
	if r.Diff == nil {
		return r.Permitted
	}
	return append(review.CaseSections(r.Diff, caseLimits), r.Permitted...)
}
