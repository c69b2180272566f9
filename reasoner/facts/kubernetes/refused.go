package kubernetes

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/facts"
)

// These warn of what the API server refuses although its meaning is plain. The object is read as it was meant,
// because that is the access which its author is about to give.

const dnsLabel = `[a-z0-9](?:[a-z0-9-]*[a-z0-9])?`

var (
	dnsSubdomain = regexp.MustCompile(`^` + dnsLabel + `(?:\.` + dnsLabel + `)*$`)
	labelWord    = regexp.MustCompile(`^[A-Za-z0-9](?:[\w.-]{0,61}[A-Za-z0-9])?$`)

	// olderBooleans are strings in YAML 1.2, and booleans in the YAML 1.1 that kubectl reads.
	olderBooleans = strings.Fields("y Y yes Yes YES n N no No NO on On ON off Off OFF")
)

func isSubdomain(name string) bool { return len(name) <= 253 && dnsSubdomain.MatchString(name) }

// refuse names the object, so that the same slip in another is another finding.
func (r *reader) refuse(at facts.Source, format string, args ...any) {
	r.warn(ruleManifest, at, "%s: Kubernetes refuses %s", r.object, fmt.Sprintf(format, args...))
}

// checkString warns of a scalar that does not decode as the string which its field needs.
func (r *reader) checkString(n *yaml.Node) {
	switch {
	case n.Tag == "!!bool", n.Style == 0 && len(n.Value) <= 3 && slices.Contains(olderBooleans, n.Value):
		r.refuse(r.at(n), "the boolean %s in place of a string; write %[1]q", n.Value)
	case n.Tag == "!!int", n.Tag == "!!float":
		r.refuse(r.at(n), "the number %s in place of a string; write %[1]q", n.Value)
	}
}

func (r *reader) checkVersion(t objectType, top mapping) {
	if t.apiVersion == rbacGroup+"/v1beta1" && top.has("apiVersion") {
		r.warn(ruleManifest, r.at(top.get("apiVersion")),
			"Kubernetes refuses %s since 1.22; use %s/v1", t.apiVersion, rbacGroup)
	}
}

func (r *reader) checkMetadata(metadata mapping) {
	r.checkLabels(metadata.below("labels"))
	for _, e := range metadata.below("annotations").entries {
		r.checkKey(e.key, "annotation", strings.ToLower(e.key.Value))
		if e.value != nil {
			r.checkString(e.value)
		}
	}
}

func (r *reader) checkLabels(labels mapping) {
	for _, e := range labels.entries {
		r.checkKey(e.key, "label", e.key.Value)
		if e.value == nil {
			continue
		}
		r.checkString(e.value)
		if e.value.Value != "" && !labelWord.MatchString(e.value.Value) && !isPlaceholder(e.value.Value) {
			r.refuse(r.at(e.value), "%q as the value of a label; "+
				"use up to 63 letters and digits, with -, _ or . between them", e.value.Value)
		}
	}
}

func (r *reader) checkKey(n *yaml.Node, what, key string) {
	prefix, name, prefixed := strings.Cut(key, "/")
	valid := labelWord.MatchString(key) || prefixed && isSubdomain(prefix) && labelWord.MatchString(name)
	if !valid && !isPlaceholder(key) {
		r.refuse(r.at(n), "the %s %q; write NAME or DOMAIN/NAME", what, n.Value)
	}
}

func (r *reader) checkSubjectGroup(subject mapping, kind, want string) {
	group := subject.peek("apiGroup")
	if group != "" && group != want {
		r.refuse(r.at(subject.get("apiGroup")),
			"a subject of kind %s with apiGroup %q; leave apiGroup out", kind, group)
	}
}

func (r *reader) checkAccountName(name string, at facts.Source) {
	switch {
	case name == "" || isSubdomain(name) || isPlaceholder(name):
	case strings.HasPrefix(name, serviceAccountPrefix):
		r.refuse(at, "%q as the name of a service account; "+
			"give its own name, and the namespace under namespace", name)
	default:
		r.refuse(at,
			"%q as the name of a service account; use lower-case letters, digits, - and .", name)
	}
}

// isPlaceholder reports whether a text has a variable that Flux, Kustomize or envsubst fills in before it is applied.
func isPlaceholder(text string) bool {
	return strings.Contains(text, "${") || strings.Contains(text, "$(")
}
