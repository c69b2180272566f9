package text

import (
	"io"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// WriteCases prints the cases in which the entries of OPA policies permit.
func WriteCases(w io.Writer, style Style, listing reasoner.CaseListing) {
	p := printer{w, style}
	p.line("", p.Bold(wording.SafeInLog(review.ListingSummary(listing))))
	for _, s := range review.ListingSections(listing, review.Limits{Rows: unlimited}) {
		p.section(s)
	}
}

// WriteCasesCSV writes a row for each case that is confirmed.
func WriteCasesCSV(w io.Writer, listing reasoner.CaseListing) error {
	out := encode.NewCSV(w, "target", "condition", "input", "assumes")
	for _, c := range listing.Cases {
		out.Row(c.Target, c.Condition, string(c.Input), string(c.Assumes))
	}
	return out.Close()
}
