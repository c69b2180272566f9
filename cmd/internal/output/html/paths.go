package html

import (
	"context"
	"slices"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// How many paths the page has: for each user, standing open, and in all.
const (
	pathsOfEach = 5
	pathsOpen   = 8
	pathsInAll  = 500
)

// pathsView is the section on paths to stronger identities.
type pathsView struct {
	Summary      string
	Open, Folded []pathView
	Cut          bool // there are more than the page has
	AllPowerful  []string
	Hints        []string
}

type pathView struct {
	reasoner.Path
	Lines []string // one for each step
}

// newPathsView returns nil if no target has anything of Kubernetes.
func newPathsView(ctx context.Context, in Input, targets []*results) (*pathsView, error) {
	if !slices.ContainsFunc(targets, func(t *results) bool { return len(t.Workspace.Cluster().Bindings) > 0 }) {
		return nil, nil
	}
	list := targets[0].Workspace.Paths
	if in.Repository != nil {
		list = in.Repository.Paths
	}
	listing, err := list(ctx, reasoner.PathQuery{Limit: pathsOfEach})
	if err != nil {
		return nil, err
	}
	shown, hidden := wording.Truncate(review.GravestPaths(listing.Paths), pathsInAll)
	view := &pathsView{
		Summary:     review.SayPaths(listing.Paths),
		Cut:         hidden > 0 || len(listing.Cut) > 0,
		AllPowerful: listing.AllPowerful,
		Hints:       listing.Hints,
	}
	for i, p := range shown {
		item := pathView{Path: p, Lines: review.SaySteps(p)}
		if i < pathsOpen {
			view.Open = append(view.Open, item)
		} else {
			view.Folded = append(view.Folded, item)
		}
	}
	return view, nil
}
