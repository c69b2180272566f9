// Package table reads facts from tables: CSV, TSV and Excel workbooks.
//
// The titles of the columns say what the rows state. Tables are taken as
// spreadsheets and directory exports write them, but a row is never dropped or
// guessed at: what could mean two things is an error that names the cause.
package table

import (
	"github.com/proviso/proviso/internal/tabular"
	"github.com/proviso/proviso/reasoner/facts"
)

// ErrUnrecognised is returned for a table that is about something other than access.
var ErrUnrecognised = tabular.ErrUnrecognised

// Read returns the facts of a delimited text with "\n" for line ends. The
// delimiter is the one that a "sep=" line names, or else the comma, semicolon,
// tab or bar that makes a header of the earliest row.
func Read(file, text string) ([]facts.Fact, []facts.Notice, error) {
	return tabular.Read(file, text)
}
