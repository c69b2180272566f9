package reasoner

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// Access is [Reasoner.Access] for every target that loads. A line that several have is listed once.
func (r *Repository) Access(ctx context.Context, query Query) (Listing, error) {
	return r.MergeAccess(func(target *Reasoner) (Listing, error) { return target.Access(ctx, query) })
}

// MergeAccess is [Repository.Access] for a caller whose query depends on the target.
func (r *Repository) MergeAccess(list func(*Reasoner) (Listing, error)) (Listing, error) {
	reasoners, err := r.Reasoners()
	if err != nil {
		return Listing{}, err
	}
	if len(r.Targets()) == 1 && len(reasoners) == 1 {
		return list(reasoners[0])
	}
	lines := newMerger(accessKey, func(a *Access) *[]string { return &a.Targets })
	listed := map[ExternalRole]bool{}
	hints := map[string]int{}
	var merged Listing
	for _, target := range reasoners {
		listing, err := list(target)
		if err != nil {
			return Listing{}, err
		}
		lines.add(target.target, listing.Access)
		for _, held := range listing.External {
			if !listed[held] {
				listed[held] = true
				merged.External = append(merged.External, held)
			}
		}
		// A name is unknown only if no target knows it.
		for _, hint := range listing.Hints {
			hints[hint]++
			if hints[hint] == len(reasoners) {
				merged.Hints = append(merged.Hints, hint)
			}
		}
	}
	merged.Access = orEmpty(lines.items)
	slices.SortStableFunc(merged.Access, func(a, b Access) int {
		return cmp.Or(cmp.Compare(a.User, b.User), cmp.Compare(a.Object, b.Object), cmp.Compare(a.Action, b.Action))
	})
	return merged, nil
}

func accessKey(a Access) string {
	return fmt.Sprintf("%q %#v %q %#v %q", a.User, a.Permission, a.Condition, a.Except, a.Via)
}
