package reasoner

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/check/escalation"
)

// Level is how much a finding matters.
type Level string

// The levels.
const (
	LevelError   Level = "error"
	LevelWarning Level = "warning"
	LevelNote    Level = "note"
)

var levels = [...]Level{check.Error: LevelError, check.Warning: LevelWarning, check.Note: LevelNote}

// Undecided is the rule of a finding that could be neither shown nor ruled out.
const Undecided = RuleUndecided

// Finding is the violations of one rule that have one cause.
type Finding struct {
	Rule  string `json:"rule"`
	Level Level  `json:"level"`
	// Message, Source and Witness are about one of the violations: a new one, if there is one.
	Message string       `json:"message"`
	Count   int          `json:"count"`
	Source  facts.Source `json:"source"`
	Witness *Request     `json:"witness,omitempty"`
	// Input and Assumes are the witness for an ordinary OPA policy, as in a [Case].
	Input   json.RawMessage `json:"input,omitempty"`
	Assumes json.RawMessage `json:"assumes,omitempty"`
	// Users are all whom the violations are about, spelled as in a [Listing].
	Users []string `json:"users,omitempty"`
	// New is how many of the violations the base of [Reasoner.CheckSince] does not have.
	New int `json:"new,omitempty"`
	// Fingerprint stays the same when lines move and when more users come to break the rule.
	Fingerprint string `json:"fingerprint"`
	// Repairs is left for package revision to fill in.
	Repairs []Repair `json:"repairs,omitempty"`
	// Grade is set if the finding is about a risky binding. So are the next three, where there is one to name.
	Grade Grade `json:"grade,omitempty"`
	// Grant is the place of the rule that carries the risk.
	Grant *facts.Source `json:"grant,omitempty"`
	// Binding is the object that binds the role, and Workloads run as the service accounts that have the risk.
	Binding   *kubernetes.Object  `json:"binding,omitempty"`
	Workloads []kubernetes.Object `json:"workloads,omitempty"`
	// Targets names those that have the finding, if a [Repository] has several.
	Targets []string `json:"targets,omitempty"`
	// Kubernetes holds the parts of Message if the finding is about a risky binding, and is nil otherwise.
	Kubernetes *KubernetesRisk `json:"-"`
}

// KubernetesRisk is a binding that lets its subject gain more than it was given.
type KubernetesRisk struct {
	Title  string // names the risk, with no full stop
	Advice string // why it matters, then the way out
	// Subject is who is bound, spelled as in a [Listing].
	Subject string
	Role    string
	// Namespace is empty for a binding that holds in every namespace.
	Namespace string
	// Everything is set if the subject may do anything there.
	Everything bool
	// Newcomer is set if the risk is new only because this user has joined the group that is bound.
	Newcomer string
}

// Grade is how far a Kubernetes risk can lead.
type Grade string

// The grades, the gravest first.
const (
	GradeCritical = Grade(escalation.Critical) // everything in the cluster, or a way to get it
	GradeHigh     = Grade(escalation.High)     // the same in one namespace or on named objects, or close to it
	GradeMedium   = Grade(escalation.Medium)   // harmful together with something else
)

// Repair is a change that was seen to mend something, and what else it does.
type Repair struct {
	Steps []string `json:"steps"` // as in a change file
	// Gained and Lost count the pairs of user and permission that it moves.
	Gained int `json:"gained"`
	Lost   int `json:"lost"`
	// Also names some of what it grants besides what was asked for, the most damaging first.
	Also []Permission `json:"also,omitempty"`
	// Damage is the most by which it raises a user's damage.
	Damage float64 `json:"damage"`
}

// Soundness says whether a policy set is consistent and complete.
type Soundness struct {
	// Consistent is whether no request is permitted by one policy and denied by an
	// exclusive one. It is nil if that is undecided.
	Consistent *bool `json:"consistent"`
	// Complete is whether a policy that can permit governs every declared or possessed permission.
	Complete bool `json:"complete"`
}

// Report is the result of a check, the gravest findings first.
type Report struct {
	Soundness
	Findings []Finding `json:"findings"`
	// Unread is what [Repository.Check] warns of: it may bear on access, and was not read.
	Unread []Unread `json:"unread,omitempty"`
	// Schemas are the places of the schemas that the inputs of OPA policies were taken to fit.
	Schemas []facts.Source `json:"schemas,omitempty"`
}

func (r *Reasoner) workspace() check.Workspace {
	return check.Workspace{Decider: r.decider, Notices: r.notices, Silence: r.settings.Silence, Cluster: r.cluster}
}

// Check looks for contradictions, gaps, broken constraints and expectations, and lesser faults.
func (r *Reasoner) Check(ctx context.Context) (Report, error) {
	return report(check.Run(ctx, r.workspace()))
}

// CheckSince is [Reasoner.Check], and counts in each finding the violations that base does not have.
// It also reports the constraints and expectations of base that r drops.
func (r *Reasoner) CheckSince(ctx context.Context, base *Reasoner) (Report, error) {
	return r.CheckMerge(ctx, base)
}

// CheckMerge is [Reasoner.CheckSince] for a state with any number of parents. A violation is new if none of them
// has it, and a constraint or an expectation is dropped if all of them have it.
func (r *Reasoner) CheckMerge(ctx context.Context, parents ...*Reasoner) (Report, error) {
	bases := make([]check.Workspace, len(parents))
	for i, parent := range parents {
		bases[i] = parent.workspace()
	}
	return report(check.Run(ctx, r.workspace(), bases...))
}

// Soundness is the part of [Reasoner.Check] that decides consistency and completeness.
func (r *Reasoner) Soundness(ctx context.Context) (Soundness, error) {
	result, err := report(check.RunSoundness(ctx, r.workspace()))
	return result.Soundness, err
}

func report(findings []check.Finding, err error) (Report, error) {
	if err != nil {
		return Report{}, err
	}
	result := Report{Soundness: Soundness{Complete: true}, Findings: make([]Finding, len(findings))}
	contradicts := false
	open := false
	for i, f := range findings {
		result.Findings[i] = Finding{
			Rule:    f.Rule,
			Level:   levels[f.Level],
			Message: f.Message,
			Count:   f.Count,
			Source:  f.Source,
			Witness: (*Request)(
				f.Witness,
			),
			Users:       f.Users,
			New:         f.New,
			Fingerprint: fingerprint(f.Rule, f.Cause),
		}
		if f.Risk != nil {
			result.Findings[i].setRisk(f.Risk)
			result.Findings[i].Workloads = f.Workloads
		}
		contradicts = contradicts || f.Rule == check.Contradiction
		open = open || f.OpensConsistency
		result.Complete = result.Complete && f.Rule != check.Gap
	}
	if consistent := !contradicts; contradicts || !open {
		result.Consistent = &consistent
	}
	return result, nil
}

func (f *Finding) setRisk(r *check.KubernetesRisk) {
	f.Grade = Grade(r.Grade)
	f.Binding = r.Binding
	if r.Grant.Kind == facts.Possesses && !r.Grant.Source.BuiltIn() {
		f.Grant = new(r.Grant.Source)
	}
	f.Kubernetes = &KubernetesRisk{
		Title:      r.Title,
		Advice:     r.Description,
		Subject:    r.Subject,
		Role:       r.Role,
		Namespace:  r.Namespace,
		Everything: r.Everything,
		Newcomer:   r.Newcomer,
	}
}

// SoundnessAlong returns the soundness of the workspace after each of some edits, made in
// turn. Where an edit is one fact, it looks again only at the users whom that can reach.
func (r *Reasoner) SoundnessAlong(ctx context.Context, edits []Edit) (all []Soundness, err error) {
	stages := make([]check.Stage, len(edits))
	for i, edit := range edits {
		edit = edit.normal()
		if r, err = r.Revised(edit); err != nil {
			return nil, err
		}
		stages[i].Workspace = r.workspace()
		changed := slices.Concat(edit.Add, edit.Remove)
		if len(changed) == 1 && len(edit.AddPolicies)+len(edit.RemovePolicies) == 0 {
			stages[i].Fact = &changed[0]
		}
	}
	found, err := check.Incremental(ctx, stages)
	for _, findings := range found {
		result, _ := report(findings, nil)
		all = append(all, result.Soundness)
	}
	return all, err
}
