// Package kubernetes reads RBAC manifests as facts that match as the API server does.
//
// A ClusterRole is the role NAME and a Role is NAMESPACE/NAME. Rules are what a
// role possesses, aggregation is inheritance, and a binding has its subjects hold
// the role, in one namespace if it is a RoleBinding. Other kinds are passed over.
package kubernetes

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// File is a manifest, already decoded.
type File struct {
	Name, Text string
}

// The warnings that this reader raises.
const (
	ruleNotRendered = "kubernetes-not-rendered"
	ruleIneffective = "kubernetes-ineffective-rule"
	ruleManifest    = "kubernetes-manifest"
	ruleAggregation = "kubernetes-aggregation"
)

// maxFacts bounds what aliases and the cross product of a rule's lists can make of a small file.
const maxFacts = 5_000_000

type reader struct {
	defaultNamespace string

	file   string
	budget int // the nodes that may still be visited in file

	defined  map[identity]definition
	roles    []*role
	bindings []binding
	granted  int // the grants in roles

	facts   []facts.Fact
	notices []facts.Notice
	faults  []error
	said    map[facts.Notice]bool // aliases lead to one fault many times
}

// Read returns the facts in a set of manifests, which are read together because
// bindings and aggregation reach across files. An object without a namespace is
// in defaultNamespace, or in "default" if that is empty. The error joins every
// [facts.Error] found; the notices are returned with it, as they may explain it.
func Read(files []File, defaultNamespace string) ([]facts.Fact, []facts.Notice, error) {
	r := &reader{
		defaultNamespace: text.Name(cmp.Or(defaultNamespace, "default")),
		defined:          map[identity]definition{},
		said:             map[facts.Notice]bool{},
	}
	for _, file := range files {
		r.readFile(file)
	}
	if len(r.faults) > 0 {
		return nil, r.notices, errors.Join(r.faults...)
	}
	r.link()
	return r.facts, r.notices, nil
}

func (r *reader) readFile(file File) {
	r.file, r.budget = file.Name, 100_000+10*len(file.Text)
	documents, err := parse(file)
	switch {
	case isTemplate(file.Text, documents, err):
		r.template(file)
	case err != nil:
		r.faults = append(r.faults, err)
	default:
		for _, document := range documents {
			r.document(document, objectType{}, 0)
		}
		if r.budget < 0 {
			r.fail(facts.Source{File: file.Name}, "aliases expand to far more than the file holds; write the objects out")
		}
	}
}

func (r *reader) fail(at facts.Source, format string, args ...any) {
	if n := (facts.Notice{Source: at, Message: fmt.Sprintf(format, args...)}); !r.said[n] {
		r.said[n], r.faults = true, append(r.faults, &facts.Error{Source: at, Message: n.Message})
	}
}

func (r *reader) warn(rule string, at facts.Source, format string, args ...any) {
	if n := (facts.Notice{Rule: rule, Source: at, Message: fmt.Sprintf(format, args...)}); !r.said[n] {
		r.said[n], r.notices = true, append(r.notices, n)
	}
}
