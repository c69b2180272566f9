package review

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// limits says how much of each list a document shows.
type limits struct {
	entries int // in a section
	rows    int // in an entry
	names   int // in a line
	// minor shows notes and old findings one by one, not as a count.
	minor bool
}

type tone int

const (
	plain tone = iota
	good
	doubtful
	bad
)

// section is a part of a document. Its strings are raw: the format escapes them.
type section struct {
	title   string
	entries []entry
	hidden  int  // entries left out
	aside   bool // of use to few readers, so closed where a format can do that
}

// entry is one finding, one group of a diff, or a bare list.
type entry struct {
	tone    tone
	label   string // a word, such as "error" or "gain"
	title   string
	place   facts.Source
	text    string
	rows    []row
	hidden  int // rows left out
	details []detail
}

// row is a line of a list, such as a permission.
type row struct {
	tone       tone
	text, note string
}

// detail is a labelled line. Its code can be copied into a shell or a change file.
type detail struct {
	label string
	code  []string
	text  string
}

// document returns what there is to say, the most pressing first.
func (r *Review) document(l limits) []section {
	sections := []section{r.stepSection(l)}
	major, minor := r.findingSections(l)
	sections = append(sections, major)
	if r.diff != nil {
		sections = append(sections, r.movementSections(l)...)
	}
	sections = append(sections, minor...)
	if r.diff != nil && r.steps == nil {
		sections = append(sections, r.editSection(l))
	}
	for i := range sections {
		shown, hidden := fold(sections[i].entries, l.entries)
		sections[i].entries, sections[i].hidden = shown, sections[i].hidden+hidden
	}
	return slices.DeleteFunc(sections, func(s section) bool { return len(s.entries) == 0 })
}

func (r *Review) stepSection(l limits) section {
	if len(r.steps) == 0 {
		return section{}
	}
	steps, hidden := fold(r.steps, max(l.rows, 2*l.entries))
	e := entry{hidden: hidden}
	for _, step := range steps {
		line := row{text: step.Step, note: saySoundness(step.Soundness)}
		if !sound(step.Soundness) {
			line.tone = doubtful
		}
		e.rows = append(e.rows, line)
	}
	return section{title: "Steps, and the state after each", entries: []entry{e}}
}

// editSection lists the change itself. It is all there is to see when a guard goes and no access moves.
func (r *Review) editSection(l limits) section {
	explained := map[string]bool{}
	for _, m := range movements(r.diff) {
		for _, g := range m.groups {
			for _, line := range g.Because {
				explained[line] = true
			}
		}
	}
	var guards, others []string
	for _, line := range r.diff.Change {
		switch {
		case explained[line] && strings.HasPrefix(line[2:], "policy "):
		case isGuard(line):
			guards = append(guards, line)
		case !explained[line]:
			others = append(others, line)
		}
	}
	lines, hidden := fold(append(guards, others...), l.rows)
	if len(lines) == 0 {
		return section{}
	}
	s := section{title: "Edits", entries: []entry{{hidden: hidden}}, aside: len(explained) > 0 && len(guards) == 0}
	if len(guards)+len(others) < len(r.diff.Change) {
		s.title = "Other edits"
	}
	for _, line := range lines {
		s.entries[0].rows = append(s.entries[0].rows, row{text: line})
	}
	return s
}

// isGuard reports whether a line of a change is about a rule, not about who has what.
func isGuard(line string) bool {
	return slices.ContainsFunc([]string{"constraint(", "expect(", "setting(", "policy ", "helper ", "forbidden(", "denied("}, func(kind string) bool {
		return strings.HasPrefix(line[2:], kind)
	})
}

// witness is the line with the command that shows something. That of a revision
// is not about the files as they are, and says so.
func (r *Review) witness(label string, request *reasoner.Request) detail {
	d := detail{label: label, code: []string{r.ask(request)}}
	if r.steps != nil {
		d.text = "after the change"
	}
	return d
}

// ask spells the command that shows a witness.
func (r *Review) ask(witness *reasoner.Request) string {
	command := "proviso"
	for _, path := range r.Workspace {
		command += " -w " + encode.ShellWord(path)
	}
	return command + strings.TrimPrefix(encode.CanCommand(*witness), "proviso")
}
