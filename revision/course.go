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

// course is a workspace on its way through a change.
type course struct {
	now      *reasoner.Reasoner
	edits    []reasoner.Edit // one for each step taken
	read     func(file string) ([]byte, error)
	policies map[string][]byte
	// lapsed holds the declarations that went with the last fact about their subject.
	// Retracting one is no fault, so a change reads the same whichever format holds the facts.
	lapsed map[facts.Fact]bool
}

func newCourse(r *reasoner.Reasoner, read func(string) ([]byte, error)) *course {
	return &course{now: r, read: read, policies: map[string][]byte{}, lapsed: map[facts.Fact]bool{}}
}

func (c *course) take(step Step) error {
	var err error
	switch {
	case step.Policy == "" && step.Add:
		err = c.addFact(step.Fact)
	case step.Policy == "":
		err = c.retractFact(step.Fact)
	case step.Add:
		err = c.addPolicy(step)
	default:
		err = c.retractPolicy(step.Policy)
	}
	if placed, ok := errors.AsType[*facts.Error](err); err == nil || ok && placed.Source == step.Source {
		return err
	}
	return facts.Errorf(step.Source, "%v", err)
}

func (c *course) apply(edit reasoner.Edit) error {
	next, err := c.now.Revised(edit)
	if err == nil {
		c.now = next
		c.edits = append(c.edits, edit)
	}
	return err
}

func declarationOf(f facts.Fact) facts.Fact { return facts.Declaration(f.Kind.About(), f.Subject) }

func isDeclaration(f facts.Fact) bool { return f.Key() == declarationOf(f) }

func (c *course) addFact(f facts.Fact) error {
	if there, ok := c.now.Facts().Find(f); ok {
		return fmt.Errorf("cannot add %s: it is there already, at %s; drop this step", f, there.Source)
	}
	delete(c.lapsed, declarationOf(f))
	return c.apply(reasoner.Edit{Add: []facts.Fact{f}})
}

func (c *course) retractFact(f facts.Fact) error {
	state := c.now.Facts()
	if c.lapsed[f.Key()] {
		delete(c.lapsed, f.Key())
		return c.apply(reasoner.Edit{Remove: []facts.Fact{f}})
	}
	if _, ok := state.Find(f); !ok {
		return fmt.Errorf("cannot retract %s: it is not there%s", f, nearest(state, f))
	}
	own := state.About(f.Kind.About(), f.Subject)
	if i := slices.IndexFunc(own, func(g *facts.Fact) bool { return !isDeclaration(*g) }); i >= 0 && isDeclaration(f) {
		return fmt.Errorf("cannot retract %s while other facts are about %s, such as %s at %s; retract those first", f, facts.Quote(f.Subject), own[i], own[i].Source)
	}
	if len(own) == 1 && !isDeclaration(f) {
		c.lapsed[declarationOf(f)] = true
	}
	return c.apply(reasoner.Edit{Remove: []facts.Fact{f}})
}

// nearest ends the message about a fact that is not there with what may have been meant.
func nearest(state *facts.State, f facts.Fact) string {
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

func (c *course) addPolicy(step Step) error {
	if c.read == nil {
		return fmt.Errorf("cannot add %s: Options.ReadPolicy is not set", step.Policy)
	}
	content, err := c.read(step.Policy)
	if err != nil {
		return fmt.Errorf("cannot add the policy in %s: %w", step.Policy, err)
	}
	file := path.Join(filepath.ToSlash(filepath.Dir(step.Source.File)), step.Policy)
	had := len(c.now.Policies())
	if err := c.apply(reasoner.Edit{AddPolicies: map[string][]byte{file: content}}); err != nil {
		return fmt.Errorf("cannot add the policy in %s:\n%w", step.Policy, err)
	}
	if len(c.now.Policies()) == had {
		return fmt.Errorf("%s holds no policy; start it with `package policies.NAME`", step.Policy)
	}
	c.policies[file] = content
	return nil
}

func (c *course) retractPolicy(id string) error {
	for _, p := range c.now.Policies() {
		for _, file := range p.Files {
			if p.ID == id {
				delete(c.policies, file)
			}
		}
		if p.ID != id && path.Base(p.Source.File) == path.Base(id) {
			return fmt.Errorf("a policy is retracted by its id, not by its file; write %s", Step{Policy: p.ID})
		}
	}
	return c.apply(reasoner.Edit{RemovePolicies: []string{id}})
}
