// Package reasoner answers questions about an access policy, each with evidence.
//
// [Load] reads a workspace: facts about users, roles and objects, and policies in
// Rego. The [Reasoner] that it returns decides a request ([Reasoner.Decide]), proves
// the decision ([Reasoner.Prove]), lists who may do what ([Reasoner.Access]) and looks
// for contradictions and gaps ([Reasoner.Check]). [Compare] tells two of them apart.
//
// What a policy means is what the embedded OPA computes. Whatever cannot be told
// is a denial or is reported as undecided, never as a permit or as clean.
package reasoner

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/risk"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Reasoner is a loaded workspace. It never changes and is safe for concurrent use.
type Reasoner struct {
	state    *facts.State
	settings workspace.Settings
	limits   workspace.Limits
	decider  *decide.Decider
	risk     func() *risk.Model

	dir     string
	files   []workspace.File
	notices []facts.Notice
	cluster *kubernetes.Cluster
	unread  []workspace.Unread
	spare   []workspace.Module // Rego that nothing imports yet
	hash    string
	target  string
	empty   bool // its files state nothing
}

// Option adjusts how [Load] reads a workspace.
type Option func(*workspace.Options)

// WithPaths reads only the given folders and files of the file system.
func WithPaths(paths ...string) Option {
	return func(o *workspace.Options) { o.Paths = paths }
}

// AllowEmpty accepts a workspace that is absent or has nothing in it, as one side
// of a comparison may. It permits nothing.
func AllowEmpty() Option {
	return func(o *workspace.Options) { o.AllowEmpty = true }
}

// Limits bound the work that a workspace can cause. A zero field takes its default.
type Limits struct {
	FileBytes     int64 // the size of one file
	Nesting       int   // the depth of a document
	AliasNodes    int   // the nodes that YAML aliases may expand to
	PatternLength int
	// Evaluation is the time for one evaluation of Rego. OPA cannot interrupt a
	// built-in, so one call may overrun it and its memory is not bounded.
	Evaluation time.Duration
}

// WithLimits replaces the default limits.
func WithLimits(limits Limits) Option {
	return func(o *workspace.Options) { o.Limits = workspace.Limits(limits) }
}

// Load reads the workspace in a file system. Its error joins a [*facts.Error] for each fault found.
// Of several targets it takes the one that [WithTarget] names, or else "."; [Open] takes them all.
func Load(fsys fs.FS, options ...Option) (*Reasoner, error) {
	o := applyOptions(options)
	contents, err := workspace.Read(fsys, o)
	if err != nil {
		return nil, err
	}
	return newReasoner(contents, o.Limits)
}

func applyOptions(options []Option) workspace.Options {
	var o workspace.Options
	for _, option := range options {
		option(&o)
	}
	o.Limits = o.Limits.WithDefaults()
	return o
}

func newReasoner(contents *workspace.Contents, limits workspace.Limits) (*Reasoner, error) {
	state, err := facts.NewState(contents.Facts...)
	if err != nil {
		return nil, err
	}
	policies, err := policy.Load(policyModules(contents.Modules))
	if err != nil {
		return nil, err
	}
	r := &Reasoner{
		settings: contents.Settings,
		limits:   limits,
		unread:   contents.Unread,
		spare:    contents.Spare,
		empty:    contents.Empty(),
		dir:      contents.Dir,
		files:    contents.Files,
		notices:  contents.Notices,
		cluster:  new(contents.Cluster),
	}
	sum := sha256.New()
	for _, file := range r.files {
		fmt.Fprintf(sum, "%q %x\n", file.Name, file.Sum)
	}
	r.hash = "sha256:" + hex.EncodeToString(sum.Sum(nil))
	return r.ready(rbac.New(state), policies), nil
}

func policyModules(read []workspace.Module) []policy.Module {
	modules := make([]policy.Module, len(read))
	for i, m := range read {
		modules[i] = policy.Module{File: m.File, Text: m.Text, Parsed: m.Parsed}
	}
	return modules
}

func (r *Reasoner) ready(index *rbac.Index, policies *policy.Set) *Reasoner {
	r.state = index.State
	r.decider = decide.New(index, policies, decide.Settings{
		RBAC:               r.settings.RBAC,
		RequireActiveRoles: r.settings.RequireActiveRoles,
		OnPermit:           r.settings.OnPermit,
		OnDeny:             r.settings.OnDeny,
		TimeLimit:          r.limits.Evaluation,
		RiskLimit:          r.excessRisk,
	})
	r.risk = sync.OnceValue(func() *risk.Model { return risk.New(index) })
	return r
}

// DefaultLimits returns the limits that apply where [WithLimits] sets none.
func DefaultLimits() Limits { return Limits(workspace.Limits{}.WithDefaults()) }
