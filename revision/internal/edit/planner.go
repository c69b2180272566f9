package edit

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// planner works out the edits that take the files from the workspace's state to the one that is wanted.
type planner struct {
	Workspace
	want              *facts.State
	sources           []*source
	groupsWithMembers map[string]bool // the groups that will have members
}

// editFacts adds before it removes, so that a new fact finds its place beside
// the one that it replaces.
func (p *planner) editFacts() error {
	removed, added := facts.Difference(p.State, p.want)
	if err := p.refuseForeign(removed, added); err != nil {
		return err
	}
	bare := p.bareSubjects(slices.Concat(removed, added))
	added = slices.DeleteFunc(added, isDeclaration)
	removed, added, err := p.changeValues(removed, added)
	if err == nil {
		err = p.add(added)
	}
	if err == nil {
		// The key of a group has to stay for its members.
		stays := func(f facts.Fact) bool { return f.Kind == facts.IsGroup && p.hasMembers(f.Subject) }
		err = p.remove(slices.DeleteFunc(removed, stays))
	}
	if err == nil {
		err = p.add(bare)
	}
	return err
}

// bareSubjects returns the declarations that no other fact will imply.
func (p *planner) bareSubjects(changed []facts.Fact) []facts.Fact {
	var bare []facts.Fact
	seen := map[facts.Fact]bool{}
	for _, f := range changed {
		candidates := []facts.Fact{facts.Declaration(f.Kind.About(), f.Subject)}
		if f.Kind == facts.Member || f.Kind == facts.GroupMember {
			candidates = append(candidates, facts.Declaration(facts.Groups, f.Name))
		}
		for _, d := range candidates {
			own := p.want.About(d.Kind.About(), d.Subject)
			if d.Kind != 0 && !seen[d] && len(own) == 1 && own[0].Kind == d.Kind {
				seen[d] = true
				bare = append(bare, d)
			}
		}
	}
	return bare
}

func (p *planner) hasMembers(group string) bool {
	if p.groupsWithMembers == nil {
		p.groupsWithMembers = map[string]bool{}
		for f := range p.want.All() {
			if f.Kind == facts.Member || f.Kind == facts.GroupMember {
				p.groupsWithMembers[f.Name] = true
			}
		}
	}
	return p.groupsWithMembers[group]
}

// pass runs one round of edits over the files that can be edited.
func (p *planner) pass(list []facts.Fact, edit func(facts.Fact, []editor) error) error {
	var faults []error
	for _, f := range list {
		editors, err := p.editors()
		if err != nil {
			return err
		}
		faults = append(faults, edit(f, editors))
	}
	for _, s := range p.sources {
		s.flush()
	}
	return errors.Join(faults...)
}

func (p *planner) editors() ([]editor, error) {
	var editors []editor
	for _, s := range p.sources {
		if s.editable() {
			e, err := s.open()
			if err != nil {
				return nil, err
			}
			editors = append(editors, e)
		}
	}
	return editors, nil
}

// slot is what the old and the new value of an attribute or constraint have in common.
func slot(f facts.Fact) facts.Fact {
	f.Value = ""
	return f.Key()
}

// changeValues rewrites values where they stand, and returns what is left to do.
func (p *planner) changeValues(removed, added []facts.Fact) (_, _ []facts.Fact, err error) {
	fresh := map[facts.Fact]facts.Fact{}
	written := map[facts.Fact]bool{}
	for _, f := range added {
		if f.Value != "" && f.Kind != facts.Expects {
			fresh[slot(f)] = f
		}
	}
	replaced := func(f facts.Fact) bool { return fresh[slot(f)].Kind != 0 }
	old := slices.DeleteFunc(slices.Clone(removed), func(f facts.Fact) bool { return !replaced(f) })
	err = p.pass(old, func(f facts.Fact, editors []editor) error {
		for _, e := range editors {
			changed, err := e.change(f, fresh[slot(f)])
			if err != nil {
				return err
			}
			written[slot(f)] = written[slot(f)] || changed
		}
		return nil
	})
	rewritten := func(f facts.Fact) bool { return written[slot(f)] }
	return slices.DeleteFunc(removed, replaced), slices.DeleteFunc(added, rewritten), err
}

func (p *planner) remove(list []facts.Fact) error {
	return p.pass(list, func(f facts.Fact, editors []editor) error {
		for _, e := range editors {
			if err := e.remove(f); err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *planner) add(list []facts.Fact) error {
	return p.pass(list, func(f facts.Fact, editors []editor) (err error) {
		best := choose(editors, f)
		if best == nil {
			if best, err = p.newFile(); err != nil {
				return err
			}
		}
		return best.add(f)
	})
}

// newFile starts facts.yaml, for a fact that no file can hold.
func (p *planner) newFile() (editor, error) {
	name := "facts.yaml"
	for n := 2; ; n++ {
		if _, err := fs.Lstat(p.FS, path.Join(p.Dir, name)); err != nil {
			break
		}
		name = fmt.Sprintf("facts-%d.yaml", n)
	}
	if err := checkCreatable(p.FS, path.Join(p.Dir, name)); err != nil {
		return nil, err
	}
	s := &source{File: File{Name: name, Format: facts.FormatYAML}, text: "{}\n", form: text.Form{LineEnd: "\n"}}
	p.sources = append(p.sources, s)
	return s.open()
}
