package markdown

import (
	"regexp"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

func (c *comment) clipped(s string) string {
	s = wording.SafeInLog(s)
	if len(s) > c.maxBytes {
		return strings.ToValidUTF8(s[:c.maxBytes], "") + "…"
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
	var out, pending []string
	flush := func() {
		if pending != nil {
			joined := strings.Join(pending, " ")
			name := strings.TrimRight(joined, ",;:")
			if name == "" {
				name = joined
			}
			out = append(out, codeSpan(name)+joined[len(name):])
			pending = nil
		}
	}
	open := 0 // parentheses, so that a fact stays in one piece
	for word := range strings.FieldsSeq(c.clipped(s)) {
		if open == 0 && inertWord.MatchString(word) && !commitID.MatchString(word) {
			flush()
			out = append(out, word)
			continue
		}
		pending = append(pending, word)
		open = max(0, open+strings.Count(word, "(")-strings.Count(word, ")"))
		if open == 0 && strings.HasSuffix(word, ",") {
			flush()
		}
	}
	flush()
	return strings.Join(out, " ")
}
