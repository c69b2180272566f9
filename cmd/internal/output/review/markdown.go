package review

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

const (
	// commentLimit is GitHub's limit on a comment, less room for a line that a workflow adds.
	// It counts characters, so a count of bytes is on the safe side.
	commentLimit = 65536 - 1024
	glance       = 5 // the rows of a list, and the entries of a section, that show without a click
)

// fits lists ever tighter ways to write a comment. The last fits whatever the names are.
var fits = []struct {
	limits
	clip int // the bytes of one string
}{
	{limits{100, 200, 5, false}, 2000}, {limits{50, 30, 5, false}, 1000}, {limits{25, 10, 5, false}, 500},
	{limits{10, 5, 3, false}, 300}, {limits{3, 3, 2, false}, 200}, {limits{1, 1, 1, false}, 60},
}

// comment writes a document as Markdown. What comes from the workspace goes into
// code, where GitHub and GitLab make no link, mention or markup of it.
type comment struct {
	strings.Builder
	clip int
	side Side
}

func (r *Review) writeMarkdown(w io.Writer) {
	var text string
	for _, fit := range fits {
		c := &comment{clip: fit.clip, side: r.New}
		c.verdict(r)
		for _, s := range r.document(fit.limits) {
			c.section(s)
		}
		text = c.String()
		if len(text) < commentLimit {
			break
		}
	}
	fmt.Fprint(w, text)
}

func (c *comment) verdict(r *Review) {
	mark := "❌ "
	switch {
	case r.verdict == "":
		mark = ""
	case r.Passed():
		mark = "✅ "
	}
	fmt.Fprintf(c, "### %s%s\n", mark, c.prose(strings.TrimSpace("Proviso "+r.verdict)+": "+r.summary))
	for _, why := range r.Tripped() {
		fmt.Fprintf(c, "\n> %s\n", c.prose(why))
	}
}

func (c *comment) section(s section) {
	switch title := c.prose(s.title); {
	case s.aside:
		if strings.Contains(title, "`") {
			title = "\n\n" + title + "\n\n" // Within HTML, code is only code after a blank line.
		}
		fmt.Fprintf(c, "\n<details><summary>%s</summary>\n", title)
	case s.title != "":
		fmt.Fprintf(c, "\n#### %s\n", title)
	}
	shown, more := fold(s.entries, glance)
	for _, e := range shown {
		c.entry(e)
	}
	if more > 0 {
		c.folded(more+s.hidden, func() {
			for _, e := range s.entries[len(shown):] {
				c.entry(e)
			}
			c.leftOut(s.hidden)
		})
	} else {
		c.leftOut(s.hidden)
	}
	if s.aside {
		c.WriteString("\n</details>\n")
	}
}

func (c *comment) folded(n int, body func()) {
	fmt.Fprintf(c, "\n<details><summary>%s more</summary>\n", wording.Number(n))
	body()
	c.WriteString("\n</details>\n")
}

func (c *comment) leftOut(n int) {
	if n > 0 {
		fmt.Fprintf(c, "\n… and %s more, which `--format json` lists.\n", wording.Number(n))
	}
}

func (c *comment) entry(e entry) {
	if e.title != "" {
		fmt.Fprintf(c, "\n**%s**", c.prose(strings.TrimSpace(e.label+" "+e.title)))
		if e.place.File != "" {
			c.WriteString(" at " + c.code(sayPlace(c.side.inRepository(e.place))))
		}
		if e.text != "" {
			c.WriteString(": " + c.prose(e.text))
		}
		c.WriteString("\n")
	}
	if len(e.details) > 0 {
		c.WriteString("\n")
	}
	for _, d := range e.details {
		parts := make([]string, len(d.code))
		for i, code := range d.code {
			parts[i] = c.code(code)
		}
		text := c.prose(d.text)
		if len(parts) > 0 && text != "" {
			text = " (" + text + ")"
		}
		fmt.Fprintf(c, "- %s: %s%s\n", c.prose(d.label), strings.Join(parts, ", "), text)
	}
	shown, more := fold(e.rows, glance)
	if e.title == "" {
		shown, more = fold(e.rows, 4*glance)
	}
	if c.rows(shown); more == 0 {
		c.leftOut(e.hidden)
		return
	}
	c.folded(more+e.hidden, func() {
		c.rows(e.rows[len(shown):])
		c.leftOut(e.hidden)
	})
}

// rows writes a fenced block. Each row starts with a sign or a level, so none can close the fence.
func (c *comment) rows(rows []row) {
	if len(rows) == 0 {
		return
	}
	clipped := make([]row, len(rows))
	for i, r := range rows {
		clipped[i] = row{text: c.clipped(r.text), note: c.clipped(r.note)}
	}
	c.WriteString("\n```diff\n")
	terminal{Writer: c}.entry("", entry{rows: clipped})
	c.WriteString("```\n")
}

func (c *comment) clipped(s string) string {
	s = safe(s)
	if len(s) > c.clip {
		return strings.ToValidUTF8(s[:c.clip], "") + "…"
	}
	return s
}

func (c *comment) code(s string) string { return codeSpan(c.clipped(s)) }

func codeSpan(s string) string {
	longest := 0
	run := 0
	for _, r := range s {
		run++
		if r != '`' {
			run = 0
		}
		longest = max(longest, run)
	}
	if longest > 0 {
		s = " " + s + " "
	}
	fence := strings.Repeat("`", longest+1)
	return fence + s + fence
}

var (
	// inertWord is what no renderer takes for markup: words, figures, and the punctuation around them.
	inertWord = regexp.MustCompile(`^\(?(\pL[\pL\pN]*|\pL+([-']\pL+)+|\+?\d+([.,]\d+)*(e-\d+)?|[·→…])\)?[.,;:]?$`)
	commitID  = regexp.MustCompile(`(?i)[0-9a-f]{7}`)
)

// prose writes a sentence that may hold names: any word that is not surely inert goes into code.
func (c *comment) prose(s string) string {
	var out, odd []string
	flush := func() {
		if odd != nil {
			joined := strings.Join(odd, " ")
			name := strings.TrimRight(joined, ",;:")
			if name == "" {
				name = joined
			}
			out = append(out, codeSpan(name)+joined[len(name):])
			odd = nil
		}
	}
	open := 0 // parentheses, so that a fact stays in one piece
	for word := range strings.FieldsSeq(c.clipped(s)) {
		if open == 0 && inertWord.MatchString(word) && !commitID.MatchString(word) {
			flush()
			out = append(out, word)
			continue
		}
		odd = append(odd, word)
		open = max(0, open+strings.Count(word, "(")-strings.Count(word, ")"))
		if open == 0 && strings.HasSuffix(word, ",") {
			flush()
		}
	}
	flush()
	return strings.Join(out, " ")
}
