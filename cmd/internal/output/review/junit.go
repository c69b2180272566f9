package review

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

type junitSuites struct {
	XMLName  xml.Name   `xml:"testsuites"`
	Tests    int        `xml:"tests,attr"`
	Failures int        `xml:"failures,attr"`
	Suite    junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Failure *junitFailure `xml:"failure"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitFailure struct {
	Type    string `xml:"type,attr"`
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// attachments is how GitLab and Jenkins are told, in a test's output, to publish a file.
var attachments = strings.NewReplacer("[[ATTACHMENT|", `[\x5bATTACHMENT|`)

// writeJUnit prints a test for the verdict and one for each result. Only what fails the gate is a failure.
func (r *Review) writeJUnit(w io.Writer) error {
	suite := junitSuite{Name: "proviso " + r.command}
	verdict := result{rule: "verdict", level: "error", title: "the gate", lines: []string{safe(r.headline())}, fails: !r.Passed()}
	for _, why := range r.failures {
		verdict.lines = append(verdict.lines, safe(why))
	}
	seen := map[[2]string]int{}
	for _, res := range append([]result{verdict}, r.results()...) {
		c := junitCase{Class: "proviso." + res.rule, Name: res.title, File: safe(res.place.File), Line: res.place.Line}
		// Viewers show one of several tests that share a name.
		key := [2]string{c.Class, c.Name}
		seen[key]++
		if seen[key] > 1 {
			c.Name += fmt.Sprintf(" (%d)", seen[key])
		}
		if text := attachments.Replace(strings.Join(res.lines, "\n")); res.fails {
			c.Failure = &junitFailure{string(res.level), res.lines[0], text}
			suite.Failures++
		} else {
			c.Output = text
		}
		suite.Cases = append(suite.Cases, c)
	}
	suite.Tests = len(suite.Cases)
	out, err := xml.MarshalIndent(junitSuites{Tests: suite.Tests, Failures: suite.Failures, Suite: suite}, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, out)
	}
	return err
}
