package edit

import (
	"cmp"
	"slices"
	"strings"
)

// page is a file's text with the edits that are to be made to it. Offsets always
// refer to the text as it was, so any number of edits costs one parse.
type page struct {
	file    string
	text    string // with "\n" for each lone "\r", so that parsers find the lines
	splices []splice
}

// splice replaces text[start:end]. Its lines end in "\n", whatever the file's do.
type splice struct {
	start, end int
	with       string
}

func newPage(file, text string) *page {
	view := []byte(text)
	for i, b := range view {
		if b == '\r' && !strings.HasPrefix(text[i:], "\r\n") {
			view[i] = '\n'
		}
	}
	return &page{file: file, text: string(view)}
}

func (p *page) replace(start, end int, with string) {
	p.splices = append(p.splices, splice{start, end, with})
}
func (p *page) insert(at int, with string) { p.replace(at, at, with) }
func (p *page) cut(start, end int)         { p.replace(start, end, "") }

// cutLines removes the lines that start and end are on, with the line end before
// them, so that a file without a final line end stays so.
func (p *page) cutLines(start, end int) {
	start = p.lineStart(start)
	if start == 0 {
		p.cut(0, p.nextLine(end))
	} else {
		p.cut(p.lineEnd(p.lineStart(start-1)), p.lineEnd(end))
	}
}

// cutAroundComments is cutLines that spares blank lines and whole lines of comment.
func (p *page) cutAroundComments(start, end int) {
	for at := p.lineStart(start); start < end && at < end; at = p.nextLine(at) {
		if !p.endsLine(at) {
			p.cutLines(at, at)
		}
	}
}

// apply makes the edits to the original text. Cuts may overlap.
func (p *page) apply(original, lineEnd string) string {
	slices.SortStableFunc(p.splices, func(a, b splice) int { return cmp.Compare(a.start, b.start) })
	var out strings.Builder
	done := 0
	for _, s := range p.splices {
		out.WriteString(original[done:max(done, s.start)])
		out.WriteString(strings.ReplaceAll(s.with, "\n", lineEnd))
		done = max(done, s.end)
	}
	return out.String() + original[done:]
}

func (p *page) line(at int) int      { return 1 + strings.Count(p.text[:at], "\n") }
func (p *page) lineStart(at int) int { return strings.LastIndexByte(p.text[:at], '\n') + 1 }

func (p *page) nextLine(at int) int {
	if i := strings.IndexByte(p.text[at:], '\n'); i >= 0 {
		return at + i + 1
	}
	return len(p.text)
}

// lineEnd returns the offset of the line's "\n" or "\r\n".
func (p *page) lineEnd(at int) int {
	return at + len(strings.TrimRight(p.text[at:p.nextLine(at)], "\r\n"))
}

// indent returns the blanks that start the line.
func (p *page) indent(at int) string {
	start := p.lineStart(at)
	return p.text[start:p.skipBlanks(start)]
}

// column returns as many blanks as there are characters before the offset on its line.
func (p *page) column(at int) string { return strings.Repeat(" ", at-p.lineStart(at)) }

func (p *page) skipBlanks(at int) int { return len(p.text) - len(strings.TrimLeft(p.text[at:], " \t")) }
func (p *page) backBlanks(at int) int { return len(strings.TrimRight(p.text[:at], " \t")) }

// skipTrivia passes white space and comments.
func (p *page) skipTrivia(at int) int {
	for at < len(p.text) && p.endsLine(at) {
		at = p.nextLine(at)
	}
	return p.skipBlanks(at)
}

func (p *page) has(at int, prefix string) bool { return strings.HasPrefix(p.text[at:], prefix) }

// startsLine reports whether only blanks come before the offset on its line.
func (p *page) startsLine(at int) bool {
	at = p.backBlanks(at)
	return at == 0 || p.text[at-1] == '\n'
}

// endsLine reports whether only blanks and a comment follow the offset on its line.
func (p *page) endsLine(at int) bool {
	at = p.skipBlanks(at)
	return at == len(p.text) || strings.IndexByte("\r\n#", p.text[at]) >= 0
}

func (p *page) blankLine(start int) bool { return p.skipBlanks(start) == p.lineEnd(start) }
