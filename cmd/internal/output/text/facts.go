package text

import (
	"fmt"
	"io"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Facts writes every fact with its place as a comment, so that [facts.Parse] reads each line back.
func Facts(w io.Writer, style Style, state *facts.State) {
	column := 0
	for fact := range state.All() {
		if width := Width(fact.String()); width <= cellColumns {
			column = max(column, width)
		}
	}
	for fact := range state.All() {
		fmt.Fprintf(
			w,
			"%s  %s\n",
			Pad(encode.SafeJSON(fact.String()), column),
			style.Dim("# "+wording.Safe(fact.Source.String())),
		)
	}
}

// FactsJSON writes the facts, the policies and the files of a workspace.
func FactsJSON(w io.Writer, r *reasoner.Reasoner) error {
	type placed struct {
		Fact   string       `json:"fact"`
		Source facts.Source `json:"source"`
	}
	contents := struct {
		Facts    []placed          `json:"facts"`
		Policies []reasoner.Policy `json:"policies"`
		Files    []reasoner.File   `json:"files"`
	}{[]placed{}, append([]reasoner.Policy{}, r.Policies()...), r.Files()}
	for fact := range r.Facts().All() {
		contents.Facts = append(contents.Facts, placed{fact.String(), fact.Source})
	}
	return encode.JSON(w, contents)
}
