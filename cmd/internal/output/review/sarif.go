package review

import (
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/reasoner"
)

// The part of SARIF 2.1.0 that code scanning reads.
type (
	sarifLog struct {
		Schema  string     `json:"$schema"`
		Version string     `json:"version"`
		Runs    []sarifRun `json:"runs"`
	}
	sarifRun struct {
		Tool struct {
			Driver sarifDriver `json:"driver"`
		} `json:"tool"`
		Results []sarifResult `json:"results"`
	}
	sarifDriver struct {
		Name    string      `json:"name"`
		Version string      `json:"version,omitempty"`
		URI     string      `json:"informationUri"`
		Rules   []sarifRule `json:"rules"`
	}
	sarifRule struct {
		ID          string    `json:"id"`
		Description sarifText `json:"shortDescription"`
	}
	sarifText struct {
		Text string `json:"text"`
	}
	sarifResult struct {
		Rule         string            `json:"ruleId"`
		RuleIndex    int               `json:"ruleIndex"`
		Level        reasoner.Level    `json:"level"`
		Message      sarifText         `json:"message"`
		Locations    []sarifLocation   `json:"locations"`
		Fingerprints map[string]string `json:"partialFingerprints"`
		Baseline     string            `json:"baselineState,omitempty"`
	}
	sarifLocation struct {
		Physical struct {
			Artifact struct {
				URI  string `json:"uri"`
				Base string `json:"uriBaseId"`
			} `json:"artifactLocation"`
			Region struct {
				Line int `json:"startLine"`
			} `json:"region"`
		} `json:"physicalLocation"`
	}
)

// ruleSummaries describes the rules. A Kubernetes risk brings its own title.
var ruleSummaries = map[string]string{
	"contradiction":          "One policy permits what an exclusive one denies",
	"gap":                    "No policy that can permit governs a permission",
	"separation-of-duty":     "A user breaks a constraint",
	"expectation":            "An expected decision is not made",
	"role-cycle":             "Inheritance loops",
	"undecided":              "A fault could be neither shown nor ruled out",
	"policy-error":           "A policy fails on some requests",
	"missing-attribute":      "A forbid passes over those who lack an attribute",
	"undefined-name":         "A name is used and defined nowhere",
	"ineffective-grant":      "A grant never takes effect",
	"dead-policy":            "A policy never applies",
	"unreachable-permission": "Nobody can use a declared permission",
	"unused-role":            "Nobody holds a role",
	"redundant-fact":         "A fact adds nothing",
	"access-gained":          "Users gain access",
	"access-lost":            "Users lose access",
	"access-undecided":       "A change of access could be neither shown nor ruled out",
	"delegation-gained":      "Users gain the right to delegate",
	"delegation-lost":        "Users lose the right to delegate",
	"workspace-edited":       "Facts, policies or settings change",
}

// sarifMarkup escapes what a SARIF message would read as a link or a placeholder.
var sarifMarkup = strings.NewReplacer(`\`, `\\`, "[", `\[`, "]", `\]`, "{", "{{", "}", "}}")

func (r *Review) writeSARIF(w io.Writer) error {
	run := sarifRun{Results: []sarifResult{}}
	driver := sarifDriver{Name: "proviso", Version: r.Version, URI: "https://github.com/proviso/proviso", Rules: []sarifRule{}}
	for _, res := range r.results() {
		index := slices.IndexFunc(driver.Rules, func(rule sarifRule) bool { return rule.ID == res.rule })
		if index < 0 {
			index = len(driver.Rules)
			driver.Rules = append(driver.Rules, sarifRule{res.rule, sarifText{summaryOf(res)}})
		}
		if res.place.File == "" {
			res.place = r.anyPlace()
		}
		var at sarifLocation
		at.Physical.Artifact.URI = strings.ReplaceAll((&url.URL{Path: res.place.File}).EscapedPath(), ":", "%3A")
		at.Physical.Artifact.Base, at.Physical.Region.Line = "%SRCROOT%", max(res.place.Line, 1)
		out := sarifResult{
			Rule: res.rule, RuleIndex: index, Level: res.level, Message: sarifText{sarifMarkup.Replace(strings.Join(res.lines, "\n"))},
			Locations: []sarifLocation{at}, Fingerprints: map[string]string{"proviso/v1": res.fingerprint},
		}
		if res.old {
			out.Baseline = "unchanged"
		} else if r.gate.Base != "" {
			out.Baseline = "new"
		}
		run.Results = append(run.Results, out)
	}
	run.Tool.Driver = driver
	return encode.JSON(w, sarifLog{"https://json.schemastore.org/sarif-2.1.0.json", "2.1.0", []sarifRun{run}})
}

func summaryOf(res result) string {
	if k, risky := riskOf(reasoner.Finding{Rule: res.rule, Message: res.lines[0]}); risky {
		return k.title
	}
	if summary, ok := ruleSummaries[res.rule]; ok {
		return summary
	}
	return strings.ReplaceAll(res.rule, "-", " ")
}
