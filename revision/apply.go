package revision

import (
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// changeApplier applies the steps of a change to a workspace in memory, one at a time.
type changeApplier struct {
	current  *reasoner.Reasoner
	edits    []reasoner.Edit // one for each step taken
	read     func(file string) ([]byte, error)
	policies map[string][]byte
	// vanished holds the declarations that vanished with the last fact about their subject. In a table,
	// is_user(tom) goes with tom's last row, and in YAML his key stays. Retracting such a declaration
	// is no error, so that one change file works whichever format holds the facts.
	vanished map[facts.Fact]bool
}

func newChangeApplier(r *reasoner.Reasoner, read func(string) ([]byte, error)) *changeApplier {
	return &changeApplier{current: r, read: read, policies: map[string][]byte{}, vanished: map[facts.Fact]bool{}}
}

func (a *changeApplier) apply(step Step) error {
	var err error
	switch {
	case step.Policy == "" && step.Add:
		err = a.addFact(step.Fact)
	case step.Policy == "":
		err = a.retractFact(step.Fact)
	case step.Add:
		err = a.addPolicy(step)
	default:
		err = a.retractPolicy(step.Policy)
	}
	if err == nil {
		return nil
	}
	if placed, ok := errors.AsType[*facts.Error](err); ok && placed.Source == step.Source {
		return err
	}
	return facts.Errorf(step.Source, "%v", err)
}

func (a *changeApplier) applyEdit(edit reasoner.Edit) error {
	next, err := a.current.Revised(edit)
	if err == nil {
		a.current = next
		a.edits = append(a.edits, edit)
	}
	return err
}

func declarationOf(f facts.Fact) facts.Fact { return facts.Declaration(f.Kind.About(), f.Subject) }

func isDeclaration(f facts.Fact) bool { return f.Key() == declarationOf(f) }

func (a *changeApplier) addFact(f facts.Fact) error {
	if there, ok := a.current.Facts().Find(f); ok {
		return fmt.Errorf("cannot add %s: it is there already, at %s; drop this step", f, there.Source)
	}
	delete(a.vanished, declarationOf(f))
	return a.applyEdit(reasoner.Edit{Add: []facts.Fact{f}})
}

func (a *changeApplier) retractFact(f facts.Fact) error {
	state := a.current.Facts()
	if a.vanished[f.Key()] {
		delete(a.vanished, f.Key())
		return a.applyEdit(reasoner.Edit{Remove: []facts.Fact{f}})
	}
	if _, ok := state.Find(f); !ok {
		return fmt.Errorf("cannot retract %s: it is not there%s", f, suggestion(state, f))
	}
	own := state.About(f.Kind.About(), f.Subject)
	other := slices.IndexFunc(own, func(g *facts.Fact) bool { return !isDeclaration(*g) })
	if other >= 0 && isDeclaration(f) {
		return fmt.Errorf("cannot retract %s while other facts are about %s, such as %s at %s; retract those first",
			f, facts.Quote(f.Subject), own[other], own[other].Source)
	}
	if len(own) == 1 && !isDeclaration(f) {
		a.vanished[declarationOf(f)] = true
	}
	return a.applyEdit(reasoner.Edit{Remove: []facts.Fact{f}})
}

// suggestion returns the end of the message about a fact that is not there: a guess at the one that was meant.
func suggestion(state *facts.State, f facts.Fact) string {
	const listed = 3
	of := f.Kind.About()
	if len(state.About(of, f.Subject)) == 0 {
		f.Subject, _ = wording.Closest(f.Subject, state.Names(of))
		if _, ok := state.Find(f); ok {
			return fmt.Sprintf("; did you mean %s?", f)
		}
		return "; `proviso facts` lists what is"
	}
	var alike []string
	for _, g := range state.About(of, f.Subject) {
		if g.Kind == f.Kind {
			alike = append(alike, g.String())
		}
	}
	if best, ok := wording.Closest(f.String(), alike); ok {
		return fmt.Sprintf("; did you mean %s?", best)
	}
	if len(alike) == 0 || len(alike) > listed {
		return "; `proviso facts` lists what is"
	}
	return "; the workspace has " + strings.Join(alike, ", ")
}

func (a *changeApplier) addPolicy(step Step) error {
	if a.read == nil {
		return fmt.Errorf("cannot add %s: Options.ReadPolicy is not set", step.Policy)
	}
	content, err := a.read(step.Policy)
	if err != nil {
		return fmt.Errorf("cannot add the policy in %s: %w", step.Policy, err)
	}
	file := path.Join(filepath.ToSlash(filepath.Dir(step.Source.File)), step.Policy)
	had := len(a.current.Policies())
	if err := a.applyEdit(reasoner.Edit{AddPolicies: map[string][]byte{file: content}}); err != nil {
		return fmt.Errorf("cannot add the policy in %s:\n%w", step.Policy, err)
	}
	if len(a.current.Policies()) == had {
		return fmt.Errorf("%s holds no policy; start it with `package policies.NAME`", step.Policy)
	}
	a.policies[file] = content
	return nil
}

func (a *changeApplier) retractPolicy(id string) error {
	for _, p := range a.current.Policies() {
		for _, file := range p.Files {
			if p.ID == id {
				delete(a.policies, file)
			}
		}
		if p.ID != id && path.Base(p.Source.File) == path.Base(id) {
			return fmt.Errorf("a policy is retracted by its id, not by its file; write %s", Step{Policy: p.ID})
		}
	}
	return a.applyEdit(reasoner.Edit{RemovePolicies: []string{id}})
}
