// Package junit prints a review as a JUnit test report.
package junit

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// attachments escapes how GitLab and Jenkins are told, in a test's output, to publish a file.
var attachments = strings.NewReplacer("[[ATTACHMENT|", `[\x5bATTACHMENT|`)

// Write prints a test for the verdict and one for each result. Only what fails the gate is a failure.
func Write(w io.Writer, r *review.Review) error {
	suite := testSuite{Name: "proviso " + r.Command}
	seen := map[[2]string]int{}
	for _, result := range append([]review.Result{verdict(r)}, r.Results()...) {
		c := newCase(result)
		// Viewers show only one of several tests that share a name.
		key := [2]string{c.Class, c.Name}
		seen[key]++
		if seen[key] > 1 {
			c.Name += fmt.Sprintf(" (%d)", seen[key])
		}
		if result.Fails {
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, c)
	}
	suite.Tests = len(suite.Cases)
	out, err := xml.MarshalIndent(testSuites{Tests: suite.Tests, Failures: suite.Failures, Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, out)
	return err
}

func verdict(r *review.Review) review.Result {
	lines := []string{wording.SafeInLog(r.Headline())}
	for _, why := range r.Failures() {
		lines = append(lines, wording.SafeInLog(why))
	}
	return review.Result{
		Rule:  review.Rule{ID: "verdict"},
		Level: reasoner.LevelError,
		Title: "the gate",
		Lines: lines,
		Fails: !r.Passed(),
	}
}

func newCase(result review.Result) testCase {
	c := testCase{
		Class: "proviso." + result.Rule.ID,
		Name:  result.Title,
		File:  wording.SafeInLog(result.Source.File),
		Line:  result.Source.Line,
	}
	message := attachments.Replace(strings.Join(result.Lines, "\n"))
	if result.Fails {
		c.Failure = &failure{Type: string(result.Level), Message: result.Lines[0], Text: message}
	} else {
		c.Output = message
	}
	return c
}
