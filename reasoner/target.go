package reasoner

import (
	"context"
	"errors"
	"sync"

	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// TargetKind says how a target was found.
type TargetKind string

// The kinds of target.
const (
	TargetWorkspace = TargetKind(workspace.WorkspaceTarget) // facts, policies, loose manifests, a lone Casbin model
	TargetManifests = TargetKind(workspace.ManifestsTarget) // one of several installs
	TargetCasbin    = TargetKind(workspace.CasbinTarget)    // one of several models
	TargetKustomize = TargetKind(workspace.KustomizeTarget)
	TargetHelm      = TargetKind(workspace.HelmTarget)
	TargetOPA       = TargetKind(workspace.OPATarget)
)

// Target is one thing that is deployed and decides on its own. Targets never share roles.
type Target struct {
	Name string     `json:"name"`
	Kind TargetKind `json:"kind"`
	// Files are those that feed it, with the workspace's own facts and policies, which apply on top.
	Files []string `json:"files"`

	found *workspace.Target
	load  func() (model, error)
}

// model is a target that is loaded. The models that are passed to one were made by the same builder.
type model interface {
	// check counts in each finding the violations that no base has.
	check(ctx context.Context, bases []model) (Report, error)
	// compare returns what changes from another model to this one.
	compare(ctx context.Context, before model) (Diff, error)
}

// modelBuilders has an entry for each kind of target whose answers do not come from facts. Any other is a [Reasoner].
// A builder is given empty contents for the side of a comparison that lacks the target.
var modelBuilders = map[TargetKind]func(*workspace.Contents, workspace.Limits) (model, error){
	TargetOPA: newEntry,
}

func (r *Repository) newTarget(found *workspace.Target) *Target {
	t := &Target{Name: found.Name, Kind: TargetKind(found.Kind), Files: []string{}, found: found}
	for _, f := range found.Files() {
		t.Files = append(t.Files, f.Name)
	}
	t.load = sync.OnceValues(func() (model, error) {
		contents, err := r.survey.Read(found)
		if err != nil {
			return nil, err
		}
		if build := modelBuilders[t.Kind]; build != nil {
			return build(contents, r.options.Limits)
		}
		reasoner, err := newReasoner(contents, r.options.Limits)
		if err != nil {
			return nil, err
		}
		reasoner.target = t.Name
		return reasoner, nil
	})
	return t
}

// standIn is absent for a side that may have the rule of an entry, without its being an entry there.
func (r *Repository) standIn(t *Target) *Target {
	if t.Kind == TargetOPA {
		return r.newTarget(r.survey.EntryLike(t.found))
	}
	return r.absent(t)
}

// absent returns what stands, in this repository, for a target that only another one has.
func (r *Repository) absent(t *Target) *Target {
	if !t.found.Standalone {
		return r.base
	}
	if t.Kind == TargetOPA {
		return r.newTarget(workspace.NoEntry(t.found))
	}
	return r.newTarget(&workspace.Target{Name: t.Name, Kind: t.found.Kind, Standalone: true})
}

// Err returns why the target does not load, or nil.
func (t *Target) Err() error {
	_, err := t.load()
	return err
}

// Reasoner returns the target, loaded. It is nil if that fails, or if the target takes no [Request].
func (t *Target) Reasoner() *Reasoner {
	loaded, _ := t.load()
	reasoner, _ := loaded.(*Reasoner)
	return reasoner
}

// failed tells a fault in a target from its having nothing to load.
func failed(err error) bool {
	_, notRendered := errors.AsType[*workspace.NotRenderedError](err)
	return err != nil && !notRendered && !errors.Is(err, workspace.ErrNoAccess)
}

// Target returns the name of the target, for a reasoner that comes from a [Repository].
func (r *Reasoner) Target() string { return r.target }

func (r *Reasoner) check(ctx context.Context, bases []model) (Report, error) {
	return r.CheckMerge(ctx, mapped(bases, func(base model) *Reasoner { return base.(*Reasoner) })...)
}

func (r *Reasoner) compare(ctx context.Context, before model) (Diff, error) {
	return Compare(ctx, before.(*Reasoner), r)
}
