// Package html writes a workspace as one HTML file that needs no network.
//
// The verdict and the findings are plain HTML. All else is a compressed [model], which
// the scripts in assets draw as far as the reader asks. The scripts decide nothing:
// access comes from the reasoner, and the facts behind it from package graph.
package html

import (
	"context"
	"io"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner"
)

// Input is what a report is about.
type Input struct {
	// Repository and BaseRepository, if set, give Workspace and Base for each target in turn.
	Repository, BaseRepository *reasoner.Repository

	Workspace *reasoner.Reasoner
	Title     string
	Version   string // of Proviso
	// Base, if not nil, is the workspace to compare with, and BaseName what to call it.
	Base     *reasoner.Reasoner
	BaseName string
}

// results is all that the reasoner has to say about an Input.
type results struct {
	Input
	Check   reasoner.Report
	Listing reasoner.Listing
	Diff    *reasoner.Diff // nil without a base
	Paths   *pathsView     // nil without Kubernetes
	// Permitted is the cases of OPA policies. OnlyEntries is set if there is no other kind of target.
	Permitted   []review.Section
	OnlyEntries bool
}

// Write analyses a workspace and writes its report. The same input gives the same bytes.
func Write(ctx context.Context, w io.Writer, in Input) error {
	whole, parts, err := analyse(ctx, in)
	if err != nil {
		return err
	}
	if whole.Paths, err = newPathsView(ctx, in, parts); err != nil {
		return err
	}
	views := make([]targetView, len(parts))
	for i, part := range parts {
		if views[i], err = newTargetView(ctx, part); err != nil {
			return err
		}
	}
	return writePage(w, whole, views)
}

func analyse(ctx context.Context, in Input) (whole *results, parts []*results, err error) {
	if in.Repository != nil {
		return analyseTargets(ctx, in)
	}
	whole, err = analyseOne(ctx, in)
	return whole, []*results{whole}, err
}

func analyseOne(ctx context.Context, in Input) (found *results, err error) {
	found = &results{Input: in}
	if found.Listing, err = in.Workspace.Access(ctx, reasoner.Query{}); err != nil {
		return nil, err
	}
	if in.Base == nil {
		found.Check, err = in.Workspace.Check(ctx)
		return found, err
	}
	if found.Check, err = in.Workspace.CheckSince(ctx, in.Base); err != nil {
		return nil, err
	}
	diff, err := reasoner.Compare(ctx, in.Base, in.Workspace)
	found.Diff = &diff
	return found, err
}
