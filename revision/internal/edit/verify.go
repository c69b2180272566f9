package edit

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

var foreignFormats = map[string]string{
	"xlsx":       "an Excel workbook",
	"kubernetes": "a Kubernetes manifest",
	"casbin":     "a Casbin policy",
}

func (p *planner) formatOf(file string) string {
	if i := slices.IndexFunc(p.Files, func(f File) bool { return f.Name == file }); i >= 0 {
		return p.Files[i].Format
	}
	return ""
}

// refuseForeign refuses the facts that only the files of other tools hold, or could.
func (p *planner) refuseForeign(removed, added []facts.Fact) error {
	var faults []error
	for _, f := range removed {
		if !native(f) || foreignFormats[p.formatOf(f.Source.File)] != "" && !isDeclaration(f) {
			faults = append(faults, p.cannotRetract(f))
		}
	}
	for _, f := range added {
		if !native(f) {
			faults = append(faults, errorAt(f,
				"cannot write %s: only Kubernetes or Casbin files can state it; add it there by hand", f))
		}
	}
	return errors.Join(faults...)
}

// cannotRetract says why a fact cannot be retracted.
func (p *planner) cannotRetract(f facts.Fact) error {
	switch format := p.formatOf(f.Source.File); {
	case foreignFormats[format] != "":
		return errorAt(f, "cannot retract %s in place: it is in %s; edit that file by hand", f, foreignFormats[format])
	case f.Kind == facts.IsGroup && p.hasMembers(f.Subject):
		return errorAt(f, "cannot retract %s while the group lists members; retract them too", f)
	case format == "rego":
		return errorAt(f, "cannot retract %s in place: it is computed by a rule; edit the rule by hand", f)
	}
	return errorAt(f, "cannot retract %s in place: it would still be stated here; edit the file by hand", f)
}

// verify compares the facts of the edited workspace with those that are wanted.
func (p *planner) verify(got *facts.State) error {
	var faults []error
	missing, extra := facts.Difference(p.want, got)
	for _, f := range withoutImplied(extra) {
		f.Source = p.onDisk(f.Source)
		old, existed := p.State.Find(f)
		switch {
		case f.Kind == facts.IsGroup && p.hasMembers(f.Subject) && (!existed || p.implied(old)):
			// A document cannot list a group's members without naming the group.
		case existed:
			faults = append(faults, p.cannotRetract(f))
		default:
			faults = append(faults, errorAt(f,
				"the edit would also add %s, which follows from it; put that in the change too, or edit by hand", f))
		}
	}
	for _, f := range withoutImplied(missing) {
		if _, existed := p.State.Find(f); existed {
			faults = append(faults, errorAt(f, "the edit would also retract %s, which depends on what it changes; "+
				"put that in the change too, or edit by hand", f))
		} else {
			faults = append(faults, errorAt(f, "cannot write %s: no file that the workspace loads can hold it; "+
				"add a YAML file of facts to the workspace", f))
		}
	}
	return errors.Join(faults...)
}

// implied reports whether a declaration was only inferred from other facts.
func (p *planner) implied(declaration facts.Fact) bool {
	own := p.State.About(declaration.Kind.About(), declaration.Subject)
	return !slices.ContainsFunc(own, func(f *facts.Fact) bool { return f.Kind == declaration.Kind })
}

// onDisk turns a place in the edited text, which the user never sees, into the
// nearest line of the real file that reads the same.
func (p *planner) onDisk(at facts.Source) facts.Source {
	i := slices.IndexFunc(p.sources, func(s *source) bool { return s.Name == at.File })
	if i < 0 || at.Line == 0 || p.sources[i].text == p.sources[i].original {
		return at
	}
	lines := func(text string) []string { return strings.Split(newPage("", text).text, "\n") }
	before := lines(p.sources[i].original)
	after := lines(p.sources[i].text)
	wanted := strings.TrimSpace(after[min(at.Line, len(after))-1])
	for distance := range len(before) + len(after) {
		for _, line := range []int{at.Line - distance, at.Line + distance} {
			if line >= 1 && line <= len(before) && strings.TrimSpace(before[line-1]) == wanted {
				return facts.Source{File: at.File, Line: line}
			}
		}
	}
	return facts.Source{File: at.File}
}

// withoutImplied returns the facts worth reporting: is_user(tom) is left out if another fact about tom follows it.
func withoutImplied(list []facts.Fact) []facts.Fact {
	var kept []facts.Fact
	for i, f := range list {
		declaresNext := i+1 < len(list) && facts.Declaration(list[i+1].Kind.About(), list[i+1].Subject) == f.Key()
		if !isDeclaration(f) || !declaresNext {
			kept = append(kept, f)
		}
	}
	return kept
}

// errorAt returns an error at the fact's place, if it has one.
func errorAt(f facts.Fact, format string, args ...any) error {
	if f.Source.File == "" {
		return fmt.Errorf(format, args...)
	}
	return facts.Errorf(f.Source, format, args...)
}
