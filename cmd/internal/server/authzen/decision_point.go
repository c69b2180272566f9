package authzen

import (
	"sync"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/enforce"
)

// Config is what stays the same from one workspace to the next.
type Config struct {
	MaxBatch, MaxPage int
	// SubjectType is the type under which a search lists users.
	SubjectType string
	// DenyOtherSubjects denies a subject of any other type, which would otherwise be taken for the user with its id.
	DenyOtherSubjects bool
	// BareType, if set, is the resource type whose id is the whole name of the object.
	BareType string
	// Audit, if set, takes the obligation "record". All others go to the caller.
	Audit     *enforce.Log
	RecordAll bool
	// Observe is told of each decision that is answered, and of what went wrong with it.
	Observe func(reasoner.Decision, error)
}

// DecisionPoint answers from one workspace, so no answer can mix two.
type DecisionPoint struct {
	Config
	Reasoner       *reasoner.Reasoner
	enforcer       *enforce.Enforcer
	known          func() *vocabulary
	candidateCache candidateCache
}

// New returns the decision point of a workspace.
func New(r *reasoner.Reasoner, config Config) *DecisionPoint {
	options := []enforce.Option{enforce.LeaveUnhandled(), enforce.WithLog(config.Audit)}
	if config.RecordAll {
		options = append(options, enforce.RecordAll())
	}
	return &DecisionPoint{
		Config: config, Reasoner: r, enforcer: enforce.New(r, options...),
		known: sync.OnceValue(func() *vocabulary { return newVocabulary(r) }),
	}
}

// BadRequest is a fault of the caller's.
type BadRequest struct{ error }
