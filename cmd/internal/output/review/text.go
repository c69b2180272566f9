package review

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	render "github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

const (
	proseWidth = 100 // where sentences wrap
	noteColumn = 80  // the furthest that a long row pushes the notes of the others
	unlimited  = math.MaxInt32 / 2
)

// terminal writes a document as text. No line starts with a name from the
// workspace, which a job's log could take for a command.
type terminal struct {
	io.Writer
	render.Style
}

func (t terminal) paint(k tone, text string) string {
	return [...]func(string) string{plain: verbatim, good: t.Green, doubtful: t.Yellow, bad: t.Red}[k](text)
}

func (t terminal) line(indent, text string) {
	if strings.HasPrefix(strings.TrimSpace(text), "::") {
		text = strings.Replace(text, ":", `\x3a`, 1)
	}
	fmt.Fprintln(t, strings.TrimRight(indent+text, " "))
}

func (r *Review) writeText(w io.Writer) {
	t := terminal{w, r.Style}
	l := limits{entries: 25, rows: 10, names: 5}
	if r.Whole {
		l = limits{unlimited, unlimited, unlimited, true}
	}
	switch {
	case r.verdict == "":
		t.line("", t.Bold(safe(r.summary)))
	case r.Passed():
		t.line("", t.Bold(t.Green(r.verdict))+"  "+safe(r.summary))
	default:
		t.line("", t.Bold(t.Red(r.verdict))+"  "+safe(r.summary))
	}
	for _, why := range r.Tripped() {
		t.line("  ", safe(why))
	}
	for _, s := range r.document(l) {
		t.section(s)
	}
}

// Tripped returns why the flags of a gate fail the review. The summary gives the other reasons.
func (r *Review) Tripped() []string {
	return slices.DeleteFunc(slices.Clone(r.failures), func(why string) bool { return !strings.Contains(why, "--") })
}

func (t terminal) section(s section) {
	indent := ""
	if s.title != "" {
		indent = "  "
		t.line("\n", t.Bold(safe(s.title)))
	}
	for i, e := range s.entries {
		if i > 0 || s.title == "" {
			t.line("", "")
		}
		t.entry(indent, e)
	}
	if s.hidden > 0 {
		t.line("\n"+indent, t.Dim(sayHidden(s.hidden)))
	}
}

func sayHidden(n int) string { return "… and " + wording.Number(n) + " more (--all lists them)" }

func (t terminal) entry(indent string, e entry) {
	if e.title != "" {
		head := safe(e.title)
		if e.label != "" {
			head = t.paint(e.tone, e.label) + " " + t.Bold(head)
		}
		t.line(indent, head+"  "+t.Dim(safe(sayPlace(e.place))))
		indent += "  "
	}
	if e.text != "" {
		t.line(indent, safe(e.text))
	}
	width := 0
	for _, r := range e.rows {
		if n := render.Width(safe(r.text)); n <= noteColumn {
			width = max(width, n)
		}
	}
	for _, r := range e.rows {
		note := t.Dim(safe(r.note))
		if r.tone == doubtful {
			note = t.Yellow(safe(r.note))
		}
		t.line(indent, render.Pad(t.paint(r.tone, safe(r.text)), width)+"  "+note)
	}
	if e.hidden > 0 {
		t.line(indent, t.Dim(sayHidden(e.hidden)))
	}
	t.details(indent, e.details)
}

func (t terminal) details(indent string, details []detail) {
	width := 0
	for _, d := range details {
		width = max(width, len(d.label))
	}
	for _, d := range details {
		var lines []string
		for _, code := range d.code {
			lines = append(lines, safe(code))
		}
		if lines == nil {
			lines = wrap(safe(d.text), proseWidth-len(indent)-width-2)
		} else if d.text != "" {
			lines[len(lines)-1] += "  " + t.Dim("# "+safe(d.text))
		}
		t.line(indent, render.Pad(t.Dim(d.label), width)+"  "+lines[0])
		for _, line := range lines[1:] {
			t.line(indent+strings.Repeat(" ", width+2), line)
		}
	}
}

func wrap(text string, width int) []string {
	words := strings.Split(text, " ")
	lines := []string{words[0]}
	for _, word := range words[1:] {
		if last := &lines[len(lines)-1]; render.Width(*last)+1+render.Width(word) <= width {
			*last += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// WriteRepairs prints the changes that would permit a denied request.
func WriteRepairs(w io.Writer, style render.Style, repairs []reasoner.Repair) {
	terminal{w, style}.details("", repairDetails(repairs))
}
