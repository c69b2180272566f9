// Package markdown prints a review as a comment for a pull request.
package markdown

import (
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/internal/wording"
)

const (
	// commentLimit is GitHub's limit on a comment, less room for a line that a workflow adds.
	// It counts characters, so a count of bytes is on the safe side.
	commentLimit = 65536 - 1024
	// visible is how many rows of a list, and entries of a section, show without a click.
	visible = 5
)

// layout says how much of a review a comment shows.
type layout struct {
	limits   review.Limits
	maxBytes int // of one string
}

// layouts lists ever shorter ways to write a comment. The last fits whatever the names are.
var layouts = []layout{
	{review.Limits{Entries: 100, Rows: 200, Names: 5}, 2000},
	{review.Limits{Entries: 50, Rows: 30, Names: 5}, 1000},
	{review.Limits{Entries: 25, Rows: 10, Names: 5}, 500},
	{review.Limits{Entries: 10, Rows: 5, Names: 3}, 300},
	{review.Limits{Entries: 3, Rows: 3, Names: 2}, 200},
	{review.Limits{Entries: 1, Rows: 1, Names: 1}, 60},
}

// Write prints the fullest comment that GitHub accepts.
func Write(w io.Writer, r *review.Review) error {
	var c *comment
	for _, layout := range layouts {
		c = &comment{maxBytes: layout.maxBytes, side: r.New}
		c.verdict(r)
		for _, s := range r.Document(layout.limits) {
			c.section(s)
		}
		if c.Len() < commentLimit {
			break
		}
	}
	_, err := io.WriteString(w, c.String())
	return err
}

// comment writes a document as Markdown. What comes from the workspace goes into
// code, where GitHub and GitLab make no link, mention or markup of it.
type comment struct {
	strings.Builder
	maxBytes int
	side     review.Side
}

func (c *comment) verdict(r *review.Review) {
	mark := "❌ "
	switch {
	case r.Verdict == review.NoVerdict:
		mark = ""
	case r.Passed():
		mark = "✅ "
	}
	title := strings.TrimSpace("Proviso " + string(r.Verdict))
	fmt.Fprintf(c, "### %s%s\n", mark, c.prose(title+": "+r.Summary()))
	for _, why := range r.TrippedGates() {
		fmt.Fprintf(c, "\n> %s\n", c.prose(why))
	}
}

func (c *comment) section(s review.Section) {
	title := c.prose(s.Title)
	switch {
	case s.Collapsed:
		if strings.Contains(title, "`") {
			title = "\n\n" + title + "\n\n" // Within HTML, code is only code after a blank line.
		}
		fmt.Fprintf(c, "\n<details><summary>%s</summary>\n", title)
	case s.Title != "":
		fmt.Fprintf(c, "\n#### %s\n", title)
	}
	shown, more := wording.Truncate(s.Entries, visible)
	for _, e := range shown {
		c.entry(e)
	}
	if more > 0 {
		c.folded(more+s.Hidden, func() {
			for _, e := range s.Entries[len(shown):] {
				c.entry(e)
			}
			c.leftOut(s.Hidden)
		})
	} else {
		c.leftOut(s.Hidden)
	}
	if s.Collapsed {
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

func (c *comment) entry(e review.Entry) {
	if e.Title != "" {
		fmt.Fprintf(c, "\n**%s**", c.prose(strings.TrimSpace(e.Label+" "+e.Title)))
		if e.Source.File != "" {
			c.WriteString(" at " + c.code(review.SaySource(c.side.InRepository(e.Source))))
		}
		if e.Text != "" {
			c.WriteString(": " + c.prose(e.Text))
		}
		c.WriteString("\n")
	}
	if len(e.Details) > 0 {
		c.WriteString("\n")
	}
	for _, d := range e.Details {
		parts := make([]string, len(d.Code))
		for i, code := range d.Code {
			parts[i] = c.code(code)
		}
		remark := c.prose(d.Text)
		if len(parts) > 0 && remark != "" {
			remark = " (" + remark + ")"
		}
		fmt.Fprintf(c, "- %s: %s%s\n", c.prose(d.Label), strings.Join(parts, ", "), remark)
	}
	shown, more := wording.Truncate(e.Rows, visible)
	if e.Title == "" {
		shown, more = wording.Truncate(e.Rows, 4*visible)
	}
	c.rows(shown)
	if more == 0 {
		c.leftOut(e.Hidden)
		return
	}
	c.folded(more+e.Hidden, func() {
		c.rows(e.Rows[len(shown):])
		c.leftOut(e.Hidden)
	})
}

// rows writes a fenced block. Each row starts with a sign or a level, so none can close the fence.
func (c *comment) rows(rows []review.Row) {
	if len(rows) == 0 {
		return
	}
	clipped := make([]review.Row, len(rows))
	for i, r := range rows {
		clipped[i] = review.Row{Text: c.clipped(r.Text), Note: c.clipped(r.Note)}
	}
	c.WriteString("\n```diff\n")
	text.WriteRows(c, clipped)
	c.WriteString("```\n")
}
