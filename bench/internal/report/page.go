package report

import (
	"fmt"
	"os"
	"strings"
)

const (
	beginMark = "<!-- results:begin -->"
	endMark   = "<!-- results:end -->"
)

// Page is a Markdown file with a marked place for results.
type Page struct{ path, head, tail string }

// OpenPage reads a page and finds the place.
func OpenPage(path string) (Page, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return Page{}, err
	}
	head, rest, _ := strings.Cut(string(text), beginMark)
	_, tail, found := strings.Cut(rest, endMark)
	if !found {
		return Page{}, fmt.Errorf("%s has no place for results; add the lines %s and %s", path, beginMark, endMark)
	}
	return Page{path, head, tail}, nil
}

// Write replaces what stands in the place.
func (p Page) Write(results string) error {
	draft := p.path + ".new"
	if err := os.WriteFile(draft, []byte(p.head+beginMark+"\n\n"+results+endMark+p.tail), 0o644); err != nil {
		return err
	}
	return os.Rename(draft, p.path)
}
