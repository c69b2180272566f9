// Package github prints a review as the workflow commands of GitHub Actions, which become annotations.
package github

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

var (
	dataEscapes     = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscapes = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

var commands = map[reasoner.Level]string{
	reasoner.LevelError:   "error",
	reasoner.LevelWarning: "warning",
	reasoner.LevelNote:    "notice",
}

// Write prints a command for each result and each gate that tripped, and then the verdict.
// A finding that the base has already is not the pull request's, and is left out.
func Write(w io.Writer, r *review.Review) error {
	for _, result := range r.Results() {
		if !result.InBase {
			annotate(w, result)
		}
	}
	for _, why := range r.TrippedGates() {
		fmt.Fprintf(w, "::error title=proviso %s::%s\n", r.Command, dataEscapes.Replace(wording.SafeInLog(why)))
	}
	_, err := fmt.Fprintf(w, "proviso %s: %s\n", r.Command, wording.SafeInLog(r.Headline()))
	return err
}

func annotate(w io.Writer, result review.Result) {
	command := commands[result.Level]
	if result.Fails {
		command = commands[reasoner.LevelError]
	}
	var properties []string
	if result.Source.File != "" {
		properties = append(properties, "file="+propertyEscapes.Replace(wording.SafeInLog(result.Source.File)))
	}
	if result.Source.Line > 0 {
		properties = append(properties, "line="+strconv.Itoa(result.Source.Line))
	}
	properties = append(properties, "title="+propertyEscapes.Replace(result.Rule.ID))
	message := dataEscapes.Replace(strings.Join(result.Lines, "\n"))
	fmt.Fprintf(w, "::%s %s::%s\n", command, strings.Join(properties, ","), message)
}
