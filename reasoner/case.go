package reasoner

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/cases"
)

// CaseDirection says how a [Case] moves.
type CaseDirection string

// The directions of a case.
const (
	CaseGained  CaseDirection = "gained"  // the new side permits it, and the old one does not
	CaseLost    CaseDirection = "lost"    // the old side permits it, and the new one does not
	CaseChanged CaseDirection = "changed" // the entry has another value, which does neither
)

// Case is some inputs of an OPA policy that are alike in how they are decided.
type Case struct {
	// Target is the entry.
	Target string `json:"target"`
	// Direction is set in a [Diff].
	Direction CaseDirection `json:"direction,omitempty"`
	// Condition says which inputs they are, in one sentence. Where holds its parts.
	Condition string        `json:"condition"`
	Where     CaseCondition `json:"-"`
	// Input is one whole input on which OPA has confirmed the case. It is nil in one that is undecided.
	Input json.RawMessage `json:"input,omitempty"`
	// Assumes is what that takes for granted of the network, the clock, and data that the repository lacks.
	Assumes json.RawMessage `json:"assumes,omitempty"`
	// Before and After are the entry's values for the input. They are nil where it is undefined or ends in an error.
	Before      json.RawMessage `json:"before,omitempty"`
	After       json.RawMessage `json:"after,omitempty"`
	BeforeError string          `json:"before_error,omitempty"`
	AfterError  string          `json:"after_error,omitempty"`
	// Source is the place of the cause, or else of the entry.
	Source facts.Source `json:"source"`
	// Cause is the edit that best explains the case, if one can be singled out.
	Cause *CaseCause `json:"cause,omitempty"`
	// MayBeMore is set on the last case of a direction if there may be others, which were too hard to show.
	MayBeMore bool `json:"may_be_more,omitempty"`
	// Why says, of some undecided cases, what stood in the way.
	Why string `json:"why,omitempty"`
	// MayMoveAccess is false for a changed case in which the decision is known to stay, such as one where false
	// becomes undefined. Any other value means what the application makes of it.
	MayMoveAccess bool `json:"-"`
}

// CaseCondition is the condition of a [Case], in parts.
type CaseCondition struct {
	// All must hold. Each is spelled much as in Rego.
	All []string
	// Otherwise is set if the inputs that other rules decide are left out, which All does not say.
	Otherwise bool
	// Further is set on a last case that stands for all that are not listed.
	Further bool
}

// String returns the condition as one sentence.
func (c CaseCondition) String() string {
	text := strings.Join(c.All, " and ")
	switch {
	case c.Further:
		return "further inputs"
	case text == "":
		text = "any input"
	}
	if c.Otherwise {
		text += ", unless another rule decides"
	}
	return text
}

// CaseCause is an edit of one definition of a rule, or of one part of the data.
type CaseCause struct {
	// Name is the reference of the rule or of the data.
	Name string `json:"name"`
	// Edit is "added", "removed" or "edited".
	Edit string `json:"edit"`
	// Removed and Added are the lines, or the values, that only one side has.
	Removed []string `json:"removed,omitempty"`
	Added   []string `json:"added,omitempty"`
}

// CaseListing is the cases in which entries permit.
type CaseListing struct {
	Cases []Case `json:"cases"`
	// Undecided is what may be permitted too, and could be neither shown to be nor ruled out.
	Undecided []Case `json:"undecided,omitempty"`
	// Schemas are the places of the schemas that the inputs were taken to fit.
	Schemas []facts.Source `json:"schemas,omitempty"`
}

var caseDirections = map[cases.Direction]CaseDirection{
	cases.Gained: CaseGained, cases.Lost: CaseLost, cases.Changed: CaseChanged,
}

func publicCase(target string, entry facts.Source, c cases.Case) Case {
	public := Case{
		Target:        target,
		Direction:     caseDirections[c.Direction],
		Where:         CaseCondition{All: c.Parts, Otherwise: c.Otherwise, Further: c.Further},
		Source:        entry,
		MayBeMore:     c.MayBeMore,
		MayMoveAccess: c.Direction != cases.Changed || !c.Before.IsDecision || !c.After.IsDecision,
	}
	public.Condition = public.Where.String()
	public.Input, public.Assumes = c.Witness.JSON()
	public.Before, public.BeforeError = c.Before.JSON()
	public.After, public.AfterError = c.After.JSON()
	if c.Doubt != nil {
		public.Why = c.Doubt.Error()
	}
	if c.Cause == nil {
		return public
	}
	public.Cause = &CaseCause{Name: c.Cause.Name, Edit: "edited", Removed: c.Cause.Removed, Added: c.Cause.Added}
	switch {
	case !c.Cause.Old:
		public.Cause.Edit = "added"
	case !c.Cause.New:
		public.Cause.Edit = "removed"
	}
	if c.Cause.Source.File != "" {
		public.Source = c.Cause.Source
	}
	return public
}

// undecidedGroup says that anybody may gain or lose anything in a case.
func undecidedGroup(c Case) Group {
	g := Group{
		Users:       []string{AnyUser},
		Permissions: []Shift{{Permission: Permission{Action: "?", Object: "?"}, Condition: c.Condition}},
		Because:     []string{string(c.Direction) + " " + c.Target},
		Direction:   DirectionGain,
		Gain:        true,
		Case:        &c,
	}
	if c.Direction == CaseLost {
		g.Direction = DirectionLoss
		g.Gain = false
	}
	return g
}

// count adds some cases to a summary.
func (s *Summary) count(all []Case) {
	for _, c := range all {
		switch c.Direction {
		case CaseGained:
			s.Gained++
		case CaseLost:
			s.Lost++
		case CaseChanged:
			s.Changed++
		}
	}
}

// joinSchemas adds to some places those of others that they lack. An empty place stands for no schema.
func joinSchemas(places, others []facts.Source) []facts.Source {
	for _, place := range others {
		if place.File != "" && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	return places
}
