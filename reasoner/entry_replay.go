package reasoner

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Answers reports whether the entry is what a decision log calls path, such as authz/allow, or a part of that,
// or holds it. Every entry answers the empty path.
func (e *Entry) Answers(path string) bool { return answers(e.loaded.Ref, path) }

func answers(entry ast.Ref, path string) bool {
	asked := refOfPath(path)
	return entry.HasPrefix(asked) || asked.HasPrefix(entry)
}

func refOfPath(path string) ast.Ref {
	return opa.DataRef(strings.FieldsFunc(path, func(r rune) bool { return r == '/' }))
}

// EntryPair is one OPA policy on the two sides of a change. A side that lacks it has an entry without rules.
type EntryPair struct {
	Target        string
	Before, After *Entry
	unchanged     bool
}

// PairEntries returns the policies that answer a path of a decision log. Unless the options chose some, that may
// be a rule which is no entry by default. It fails if one of them does not load.
func PairEntries(before, after *Repository, path string) ([]EntryPair, error) {
	if before.unknownTarget != nil && after.unknownTarget != nil {
		return nil, after.unknownTarget
	}
	pairs := slices.DeleteFunc(everyPair(before, after), func(p targetPair) bool {
		return p.before.Kind != TargetOPA || p.after.Kind != TargetOPA || !answers(p.after.found.Program.Ref, path)
	})
	if asked := refOfPath(path); len(pairs) == 0 && !after.chosen() && len(asked) > 1 {
		like := &Target{
			Kind:  TargetOPA,
			found: &workspace.Target{Name: asked.String(), Program: &opa.Program{Ref: asked}},
		}
		p := targetPair{asked.String(), before.standIn(like), after.standIn(like)}
		if len(p.before.Files)+len(p.after.Files) > 0 {
			pairs = append(pairs, p)
		}
	}
	var all []EntryPair
	for _, p := range pairs {
		if err := p.blocker(); err != nil {
			return nil, fmt.Errorf("the target %s does not load on both sides:\n%w", p.name, err)
		}
		all = append(all, EntryPair{p.name, p.before.Entry(), p.after.Entry(), p.before == p.after})
	}
	return all, nil
}

// everyPair is pairTargets with each working policy that has not changed, paired with itself.
func everyPair(before, after *Repository) []targetPair {
	pairs := pairTargets(before, after)
	for _, t := range after.targets {
		changed := slices.ContainsFunc(pairs, func(p targetPair) bool { return p.after == t })
		if !changed && t.Kind == TargetOPA && t.Err() == nil {
			pairs = append(pairs, targetPair{t.Name, t, t})
		}
	}
	return pairs
}

// Key is the same for two logged requests only if each side decides them alike.
func (p EntryPair) Key(logged LoggedRequest) string {
	if !p.Before.loaded.ReadsClock() && !p.After.loaded.ReadsClock() {
		logged.At = time.Time{}
	}
	input, _ := opa.ParseJSON(logged.Input) // Without one, it is nil.
	assumed := opa.Assumptions{Values: logged.Assume.values}.Document()
	return fmt.Sprintf("%q %s %v %d %q", p.Target, opa.JSON(input), assumed, logged.At.UnixNano(), logged.Hidden)
}

// Replay decides a logged request on both sides, and reports whether both answers are known in full or else
// provably alike. They are not known if a policy needs what the log has erased, or never had.
func (p EntryPair) Replay(ctx context.Context, logged LoggedRequest) (before, after Decision, known bool) {
	if logged.At.IsZero() {
		logged.At = time.Now()
	}
	// An error is a denial that carries its cause.
	before, _ = p.Before.Decide(ctx, logged.InputRequest)
	after, _ = p.After.Decide(ctx, logged.InputRequest)
	for _, path := range logged.Hidden {
		if p.Before.loaded.MayRead(path) || p.After.loaded.MayRead(path) {
			return before, after, p.unchanged
		}
	}
	if before.Reason == NeedsContext || after.Reason == NeedsContext {
		return before, after, p.unchanged || before.Condition != "" && before.Condition == after.Condition
	}
	return before, after, true
}
