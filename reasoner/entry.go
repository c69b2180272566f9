package reasoner

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Entry is an ordinary OPA policy, loaded, with the rule that decides. It never changes and is safe for concurrent use.
type Entry struct {
	loaded       *opa.Entry
	settings     workspace.Settings
	target       string
	limits       workspace.Limits
	expectations []facts.Expectation
}

// WithEntry chooses the rule of an ordinary OPA policy that decides, or a field of its value: data.authz.allow.
func WithEntry(ref string) Option {
	return func(o *workspace.Options) { o.Entry = ref }
}

func newEntry(contents *workspace.Contents, limits workspace.Limits) (model, error) {
	loaded, err := opa.Load(*contents.Target.Program, limits.Evaluation)
	if err != nil {
		return nil, err
	}
	return &Entry{
		loaded:       loaded,
		settings:     contents.Settings,
		target:       contents.Target.Name,
		limits:       limits,
		expectations: contents.Target.Expectations,
	}, nil
}

// Entry returns the target, loaded. It is nil if that fails, or if the target is no OPA policy.
func (t *Target) Entry() *Entry {
	loaded, _ := t.load()
	entry, _ := loaded.(*Entry)
	return entry
}

// Entries returns the OPA policies that load. It fails if there is none.
func (r *Repository) Entries() ([]*Entry, error) {
	targets := slices.DeleteFunc(slices.Clone(r.targets), func(t *Target) bool { return t.Kind != TargetOPA })
	if len(targets) == 0 {
		return nil, r.survey.NoEntries()
	}
	loadAll(targets)
	working, err := workingOf(targets)
	return mapped(working, (*Target).Entry), err
}

// Target returns the name of the entry's target.
func (e *Entry) Target() string { return e.target }

// Ref returns the entry's reference, such as data.authz.allow.
func (e *Entry) Ref() string { return e.loaded.Ref.String() }
