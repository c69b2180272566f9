package html

import (
	"cmp"
	"context"
	"html/template"
	"slices"

	"github.com/proviso/proviso/reasoner"
)

// analyseTargets returns the findings and changes of all targets, and a view of each for the scripts to draw.
func analyseTargets(ctx context.Context, in Input) (whole *results, views []*results, err error) {
	whole = &results{Input: in}
	targets, err := in.Repository.Reasoners()
	if err != nil && len(whole.Entries()) > 0 && in.Repository.Reasoner() != nil {
		// The scripts are given the workspace's own facts to draw, of which there are none.
		targets = []*reasoner.Reasoner{in.Repository.Reasoner()}
		whole.OnlyEntries = true
	} else if err != nil {
		return nil, nil, err
	}
	if err := whole.listCases(ctx); err != nil {
		return nil, nil, err
	}
	if err := whole.checkAndCompare(ctx); err != nil {
		return nil, nil, err
	}
	for _, target := range targets {
		view := &results{Input: in}
		view.Workspace = target
		if view.Listing, err = target.Access(ctx, reasoner.Query{}); err != nil {
			return nil, nil, err
		}
		if whole.Diff != nil {
			view.Base = cmp.Or(in.BaseRepository.Reasoner(target.Target()), target)
			view.Diff = diffOf(*whole.Diff, target.Target())
		}
		views = append(views, view)
	}
	whole.Workspace = views[0].Workspace
	whole.Base = views[0].Base
	whole.Listing = views[0].Listing
	return whole, views, nil
}

func (r *results) checkAndCompare(ctx context.Context) (err error) {
	if r.BaseRepository == nil {
		r.Check, err = r.Repository.Check(ctx)
		return err
	}
	if r.Check, err = r.Repository.Check(ctx, r.BaseRepository); err != nil {
		return err
	}
	diff, err := reasoner.CompareRepositories(ctx, r.BaseRepository, r.Repository)
	r.Diff = &diff
	return err
}

// diffOf returns the part of a diff that is about one target. What was not read is among the findings.
func diffOf(d reasoner.Diff, target string) *reasoner.Diff {
	lists := []*[]reasoner.Group{&d.Gained, &d.Lost, &d.Undecided, &d.Delegation.Gained, &d.Delegation.Lost}
	for _, groups := range lists {
		*groups = slices.DeleteFunc(slices.Clone(*groups), func(g reasoner.Group) bool {
			return g.Unread != nil || g.Case != nil || g.Targets != nil && !slices.Contains(g.Targets, target)
		})
	}
	return &d
}

// targetView is the data of one target on the page.
type targetView struct {
	Name string
	Data template.HTML // Base64, in which nothing needs escaping
	// Changed is set if access moves in it.
	Changed bool
	*results
}

func newTargetView(ctx context.Context, found *results) (targetView, error) {
	m, err := newModel(ctx, found)
	if err != nil {
		return targetView{}, err
	}
	data, err := pack(m)
	changed := m.Diff != nil && len(m.Diff.Groups) > 0
	return targetView{Name: found.Workspace.Target(), Data: template.HTML(data), Changed: changed, results: found}, err
}
