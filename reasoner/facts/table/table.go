// Package table reads facts from tables: CSV, TSV and Excel workbooks.
//
// The titles of the columns say what the rows state. Tables are taken as
// spreadsheets and directory exports write them, but a row is never dropped or
// guessed at: what could mean two things is an error that names the cause.
package table

import (
	"errors"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// ErrUnrecognised is returned for a table that is about something other than access.
var ErrUnrecognised = errors.New("it has no header with the columns " + allShapes())

// Read returns the facts of a delimited text with "\n" for line ends. The
// delimiter is the one that a "sep=" line names, or else the comma, semicolon,
// tab or bar that makes a header of the earliest row.
func Read(file, text string) ([]facts.Fact, []facts.Notice, error) {
	r := open(file, text)
	if r == nil {
		return nil, nil, ErrUnrecognised
	}
	r.facts = make([]facts.Fact, 0, min(strings.Count(text, "\n"), len(text)/4, maxPresized))
	return r.readRows()
}
