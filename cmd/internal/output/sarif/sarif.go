// Package sarif prints a review as SARIF 2.1.0, for code scanning.
package sarif

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/reasoner/facts"
)

// markup escapes what a SARIF message would read as a link or a placeholder.
var markup = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}")

// Write prints one run, with the rules that its results have.
func Write(w io.Writer, r *review.Review) error {
	rules := []rule{}
	results := []result{}
	for _, found := range r.Results() {
		index := slices.IndexFunc(rules, func(known rule) bool { return known.ID == found.Rule.ID })
		if index < 0 {
			index = len(rules)
			rules = append(rules, rule{ID: found.Rule.ID, Description: message{found.Rule.Summary}})
		}
		if found.Source.File == "" {
			found.Source = r.AnySource()
		}
		results = append(results, result{
			Rule:         found.Rule.ID,
			RuleIndex:    index,
			Level:        found.Level,
			Message:      message{markup.Replace(strings.Join(found.Lines, "\n"))},
			Locations:    []location{locationOf(found.Source)},
			Fingerprints: map[string]string{"proviso/v1": found.Fingerprint},
			Baseline:     baselineState(r, found),
		})
	}
	only := run{Results: results}
	only.Tool.Driver = driver{
		Name:    "proviso",
		Version: r.Version,
		URI:     "https://github.com/proviso/proviso",
		Rules:   rules,
	}
	const schema = "https://json.schemastore.org/sarif-2.1.0.json"
	return encode.JSON(w, log{Schema: schema, Version: "2.1.0", Runs: []run{only}})
}

func locationOf(source facts.Source) location {
	escaped := (&url.URL{Path: source.File}).EscapedPath()
	var l location
	l.Physical.Artifact.URI = strings.ReplaceAll(escaped, ":", "%3A") // A colon would end a URI's scheme.
	l.Physical.Artifact.Base = "%SRCROOT%"
	l.Physical.Region.Line = max(source.Line, 1)
	return l
}

func baselineState(r *review.Review, found review.Result) string {
	switch {
	case found.InBase:
		return "unchanged"
	case r.Gate.Base != "":
		return "new"
	}
	return ""
}
