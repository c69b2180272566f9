package review

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Limits says how much of each list a document shows.
type Limits struct {
	Entries int // in a section
	Rows    int // in an entry
	Names   int // in a line
	// Verbose shows notes and old findings one by one, and what would repeat another entry.
	Verbose bool
}

// Tone is how good the news is. A format may show it as a colour.
type Tone int

// The tones.
const (
	Plain Tone = iota
	Good
	Doubtful
	Bad
)

// Section is a part of a document. Its strings are raw: the format escapes them.
type Section struct {
	Title     string
	Entries   []Entry
	Hidden    int  // entries left out
	Collapsed bool // of use to few readers, so closed where a format can do that
}

// Entry is one finding, one group of a diff, or a bare list.
type Entry struct {
	Tone    Tone
	Label   string // a word, such as "error"
	Title   string
	Source  facts.Source
	Text    string
	Rows    []Row
	Hidden  int // rows left out
	Details []Detail
}

// Row is a line of a list, such as a permission.
type Row struct {
	Tone Tone
	Text string
	Note string
}

// Detail is a labelled line. Its code can be copied into a shell or a change file.
type Detail struct {
	Label string
	Code  []string
	Text  string
}

// Document returns what there is to say, the most pressing first.
func (r *Review) Document(limits Limits) []Section {
	major, minor := r.findingSections(limits)
	sections := []Section{r.stepSection(limits), major}
	if r.diff != nil {
		sections = append(sections, r.unreadSection(limits))
		sections = append(sections, CaseSections(r.diff, limits)...)
		sections = append(sections, r.movementSections(limits)...)
	}
	sections = append(sections, minor...)
	if r.diff != nil && r.steps == nil {
		sections = append(sections, r.editSection(limits))
	}
	for i := range sections {
		shown, hidden := wording.Truncate(sections[i].Entries, limits.Entries)
		sections[i].Entries = shown
		sections[i].Hidden += hidden
	}
	return slices.DeleteFunc(sections, func(s Section) bool { return len(s.Entries) == 0 })
}

// witness returns the command that shows something. For a revision, the command would not
// show it on the files as they are, and the detail says so.
func (r *Review) witness(label string, request *reasoner.Request, targets []string) Detail {
	command := encode.CanCommand(*request, r.Workspace...)
	target := r.Target
	if len(targets) > 0 {
		target = targets[0]
	}
	if target != "" {
		command = "proviso --target " + encode.ShellWord(target) + strings.TrimPrefix(command, "proviso")
	}
	d := Detail{Label: label, Code: []string{command}}
	if r.steps != nil {
		d.Text = "after the change"
	}
	return d
}
