package text

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

const (
	proseWidth = 100 // where sentences wrap
	noteColumn = 80  // the furthest that a long row pushes the notes of the others
	unlimited  = math.MaxInt32 / 2
)

// Terminal says how to print a review as text.
type Terminal struct {
	Style Style
	Whole bool // fold nothing
}

// WriteReview prints the verdict and then the document.
func (t Terminal) WriteReview(w io.Writer, r *review.Review) error {
	p := printer{w, t.Style}
	limits := review.Limits{Entries: 25, Rows: 10, Names: 5}
	if t.Whole {
		limits = review.Limits{Entries: unlimited, Rows: unlimited, Names: unlimited, Verbose: true}
	}
	summary := wording.SafeInLog(r.Summary())
	switch {
	case r.Verdict == review.NoVerdict:
		p.line("", p.Bold(summary))
	case r.Passed():
		p.line("", p.Bold(p.Green(string(r.Verdict)))+"  "+summary)
	default:
		p.line("", p.Bold(p.Red(string(r.Verdict)))+"  "+summary)
	}
	for _, why := range r.TrippedGates() {
		p.line("  ", wording.SafeInLog(why))
	}
	for _, s := range r.Document(limits) {
		p.section(s)
	}
	return nil
}

// WriteRepairs prints the changes that would permit a denied request.
func WriteRepairs(w io.Writer, style Style, repairs []reasoner.Repair) {
	printer{w, style}.details("", review.RepairDetails(repairs))
}

// WriteRows prints rows without colour, with their notes in one column.
func WriteRows(w io.Writer, rows []review.Row) { printer{Writer: w}.rows("", rows) }

// printer lays out the parts of a document.
type printer struct {
	io.Writer
	Style
}

func (p printer) toned(tone review.Tone, text string) string {
	switch tone {
	case review.Good:
		return p.Green(text)
	case review.Doubtful:
		return p.Yellow(text)
	case review.Bad:
		return p.Red(text)
	default:
		return text
	}
}

// line escapes a leading "::", which GitHub's runner would take for a workflow command.
func (p printer) line(indent, text string) {
	if strings.HasPrefix(strings.TrimSpace(text), "::") {
		text = strings.Replace(text, ":", `\x3a`, 1)
	}
	fmt.Fprintln(p, strings.TrimRight(indent+text, " "))
}

func (p printer) section(s review.Section) {
	indent := ""
	if s.Title != "" {
		indent = "  "
		p.line("\n", p.Bold(wording.SafeInLog(s.Title)))
	}
	for i, e := range s.Entries {
		if i > 0 || s.Title == "" {
			p.line("", "")
		}
		p.entry(indent, e)
	}
	p.hidden("\n"+indent, s.Hidden)
}

func (p printer) hidden(indent string, count int) {
	if count > 0 {
		p.line(indent, p.Dim("… "+wording.More(count)+" (--all lists them)"))
	}
}

func (p printer) entry(indent string, e review.Entry) {
	if e.Title != "" {
		head := wording.SafeInLog(e.Title)
		if e.Label != "" {
			head = p.toned(e.Tone, e.Label) + " " + p.Bold(head)
		}
		p.line(indent, head+"  "+p.Dim(wording.SafeInLog(review.SaySource(e.Source))))
		indent += "  "
	}
	if e.Text != "" {
		p.line(indent, wording.SafeInLog(e.Text))
	}
	p.rows(indent, e.Rows)
	p.hidden(indent, e.Hidden)
	p.details(indent, e.Details)
}

func (p printer) rows(indent string, rows []review.Row) {
	column := 0
	for _, row := range rows {
		width := Width(wording.SafeInLog(row.Text))
		if width <= noteColumn {
			column = max(column, width)
		}
	}
	for _, row := range rows {
		paintNote := p.Dim
		if row.Tone == review.Doubtful {
			paintNote = p.Yellow
		}
		text := p.toned(row.Tone, wording.SafeInLog(row.Text))
		p.line(indent, Pad(text, column)+"  "+paintNote(wording.SafeInLog(row.Note)))
	}
}

func (p printer) details(indent string, details []review.Detail) {
	width := 0
	for _, d := range details {
		width = max(width, len(d.Label))
	}
	for _, d := range details {
		var lines []string
		for _, code := range d.Code {
			lines = append(lines, wording.SafeInLog(code))
		}
		text := wording.SafeInLog(d.Text)
		if lines == nil {
			lines = wrap(text, proseWidth-len(indent)-width-2)
		} else if text != "" {
			lines[len(lines)-1] += "  " + p.Dim("# "+text)
		}
		p.line(indent, Pad(p.Dim(d.Label), width)+"  "+lines[0])
		for _, line := range lines[1:] {
			p.line(indent+strings.Repeat(" ", width+2), line)
		}
	}
}

func wrap(text string, width int) []string {
	words := strings.Split(text, " ")
	lines := []string{words[0]}
	for _, word := range words[1:] {
		last := len(lines) - 1
		if Width(lines[last])+1+Width(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
