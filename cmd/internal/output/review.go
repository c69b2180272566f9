package output

import (
	"fmt"
	"io"
	"slices"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/github"
	"github.com/proviso/proviso/cmd/internal/output/junit"
	"github.com/proviso/proviso/cmd/internal/output/markdown"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/cmd/internal/output/sarif"
	"github.com/proviso/proviso/cmd/internal/output/text"
)

type reviewFormat struct {
	name  Format
	write func(io.Writer, *review.Review) error
	// showsGates is false for a format that has no place for the gates that tripped.
	showsGates bool
	// showsErrors is true for a format that a pipeline publishes, even if the command could not run.
	showsErrors bool
}

// reviewFormats is the table of what check, diff and revise can print, the default first.
// Help, completion and the check of --format all come from it.
func reviewFormats(terminal text.Terminal) []reviewFormat {
	return []reviewFormat{
		{name: Text, write: terminal.WriteReview, showsGates: true},
		{name: JSON, write: writeJSON},
		{name: Markdown, write: markdown.Write, showsGates: true, showsErrors: true},
		{name: SARIF, write: sarif.Write, showsErrors: true},
		{name: GitHub, write: github.Write, showsGates: true, showsErrors: true},
		{name: JUnit, write: junit.Write, showsGates: true, showsErrors: true},
	}
}

func writeJSON(w io.Writer, r *review.Review) error { return encode.JSON(w, r.Data) }

// ReviewFormats lists the formats of a review, the default first.
func ReviewFormats() []Format {
	var names []Format
	for _, format := range reviewFormats(text.Terminal{}) {
		names = append(names, format.name)
	}
	return names
}

// WriteReview prints a review in one of the [ReviewFormats]. Only text depends on the terminal.
func WriteReview(w io.Writer, name Format, r *review.Review, terminal text.Terminal) error {
	for _, format := range reviewFormats(terminal) {
		if format.name == name {
			return format.write(w, r)
		}
	}
	return fmt.Errorf("a review has no format %q", name)
}

// ShowsGates reports whether a format says which gates tripped. If not, the command says it on standard error.
func ShowsGates(name Format) bool {
	return slices.ContainsFunc(reviewFormats(text.Terminal{}), func(format reviewFormat) bool {
		return format.name == name && format.showsGates
	})
}

// ShowsErrors reports whether a format is printed for a [review.OfError] too.
func ShowsErrors(name Format) bool {
	return slices.ContainsFunc(reviewFormats(text.Terminal{}), func(format reviewFormat) bool {
		return format.name == name && format.showsErrors
	})
}
