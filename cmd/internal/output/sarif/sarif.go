// Package sarif prints a review as SARIF 2.1.0, for code scanning.
package sarif

import (
	"cmp"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/review"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// markup escapes what a SARIF message would read as a link or a placeholder.
var markup = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}")

// GitHub refuses a run with more results than maxResults, and allows a rule's description maxDescription characters.
const (
	maxResults     = 25_000
	maxDescription = 1024
)

// Write prints one run, with the rules that its results have.
func Write(w io.Writer, r *review.Review) error {
	rules := []rule{}
	results := []result{}
	hasher := lineHasher{fsys: r.New.FS, byFile: map[string][]string{}}
	all := r.Results()
	for _, found := range gravest(all) {
		index := slices.IndexFunc(rules, func(known rule) bool { return known.ID == found.Rule.ID })
		if index < 0 {
			index = len(rules)
			rules = append(rules, describe(found.Rule))
		}
		if found.Source.File == "" {
			found.Source = r.AnySource()
		}
		results = append(results, result{
			Rule:      found.Rule.ID,
			RuleIndex: index,
			Level:     found.Level,
			Message:   message{markup.Replace(strings.Join(found.Lines, "\n"))},
			Locations: []location{locationOf(found.Source)},
			Fingerprints: map[string]string{
				"proviso/v1":              found.Fingerprint,
				"primaryLocationLineHash": cmp.Or(hasher.hash(found.Source), found.Fingerprint+":1"),
			},
			Baseline: baselineState(r, found),
		})
	}
	only := run{Results: results, Invocations: invocations(r, len(all)-len(results))}
	only.Tool.Driver = driver{
		Name:    "proviso",
		Version: r.Version,
		URI:     "https://github.com/proviso/proviso",
		Rules:   rules,
	}
	const schema = "https://json.schemastore.org/sarif-2.1.0.json"
	return encode.JSON(w, log{Schema: schema, Version: "2.1.0", Runs: []run{only}})
}

// gravest returns as many results as GitHub takes. If some must go, those that fail the gate go last.
func gravest(all []review.Result) []review.Result {
	if len(all) <= maxResults {
		return all
	}
	levels := []reasoner.Level{reasoner.LevelError, reasoner.LevelWarning, reasoner.LevelNote}
	rank := func(found review.Result) int {
		if found.Fails {
			return -1
		}
		return slices.Index(levels, found.Level)
	}
	byRank := func(a, b review.Result) int { return cmp.Compare(rank(a), rank(b)) }
	return slices.SortedStableFunc(slices.Values(all), byRank)[:maxResults]
}

// invocations says if the results are not all that there is to find. Else a reader would take the others as mended.
func invocations(r *review.Review, leftOut int) []invocation {
	switch {
	case r.Aborted:
		failed := notification{reasoner.LevelError, message{markup.Replace(r.Headline())}}
		return []invocation{{Successful: false, Notifications: []notification{failed}}}
	case leftOut > 0:
		const format = "the %s gravest results are listed, and %s left out; --format json has them all"
		text := fmt.Sprintf(format, wording.Number(maxResults), wording.Number(leftOut))
		return []invocation{{Successful: true, Notifications: []notification{{reasoner.LevelWarning, message{text}}}}}
	}
	return nil
}

func describe(r review.Rule) rule {
	help := cmp.Or(r.Help, r.Summary)
	full, _ := wording.Truncate([]rune(help), maxDescription)
	return rule{ID: r.ID, Description: message{r.Summary}, Full: message{string(full)}, Help: message{help}}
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
