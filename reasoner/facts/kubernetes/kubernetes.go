// Package kubernetes reads RBAC manifests as facts that match as the API server does.
//
// A ClusterRole is the role NAME and a Role is NAMESPACE/NAME. Rules are what a
// role possesses, aggregation is inheritance, and a binding has its subjects hold
// the role, in one namespace if it is a RoleBinding. A default role such as edit
// is added where it is bound. OpenShift's groups, roles and bindings, the permissions of
// a ClusterServiceVersion and an RBACDefinition are read as the objects that they stand for.
package kubernetes

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// File is a manifest, already decoded.
type File struct {
	Name, Text string
}

// Manifest is a text of manifests, which may have been rendered from other files.
type Manifest struct {
	File
	// Cite returns the place that a person would edit to change a line of the text. Facts, notices and faults
	// cite that place. If it is nil, they cite the line itself.
	Cite func(line int) facts.Source
}

func (m Manifest) source(line int) facts.Source {
	if m.Cite != nil {
		return m.Cite(line)
	}
	return facts.Source{File: m.Name, Line: line}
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
	limits           tree.Limits
	otherRoles       []string
	manifest         Manifest // the one being read
	object           string   // the kind and name of the one being read

	defined      map[identity][]definition
	tolerated    map[identity]definition // the first definition of each of another tool's objects
	selectorKeys []string                // the labels that some aggregation rule reads
	passedOver   *[]Document             // set only by [PassedOver]

	roles   []*role
	cluster Cluster
	granted int // the grants in roles

	operators  []operator
	namespaces map[string]map[string]string // their labels
	selecting  []selectingBinding

	// tolerant is set while reading another tool's object, in which a fault is only a warning.
	tolerant bool
	failures int // the calls of fail, whether they reported anything or not

	facts    []facts.Fact
	notices  []facts.Notice
	faults   []error
	reported map[facts.Notice]bool // aliases lead to one fault many times
}

// Options adjust [Read]. A zero field takes its default.
type Options struct {
	DefaultNamespace string // of an object that names none; by default "default"
	Nesting          int    // the levels of lists and maps that a file may have
	AliasNodes       int    // the values that YAML aliases may add to a file
}

// Read returns the facts in a set of manifests, which are read together because
// bindings and aggregation reach across files. The error joins every
// [facts.Error] found; the notices are returned with it, as they may explain it.
func Read(files []File, options Options) ([]facts.Fact, []facts.Notice, error) {
	manifests := make([]Manifest, len(files))
	for i, file := range files {
		manifests[i].File = file
	}
	contents, err := ReadManifests(manifests, options)
	return contents.Facts, contents.Notices, err
}

// Contents is all that a set of manifests says.
type Contents struct {
	Facts   []facts.Fact
	Notices []facts.Notice
	Cluster Cluster
}

// ReadManifests is [Read] for manifests that may be rendered, and also returns the objects of the cluster.
// otherRoles are the roles that files in other formats define. A default role of such a name yields to them.
func ReadManifests(manifests []Manifest, options Options, otherRoles ...string) (Contents, error) {
	r := newReader(options)
	r.otherRoles = otherRoles
	for _, manifest := range manifests {
		r.readManifest(manifest)
	}
	r.compareCopies()
	if len(r.faults) > 0 {
		return Contents{Notices: r.notices}, errors.Join(r.faults...)
	}
	r.link()
	return Contents{r.facts, r.notices, r.cluster}, nil
}

func newReader(options Options) *reader {
	return &reader{
		defaultNamespace: text.Name(cmp.Or(options.DefaultNamespace, "default")),
		limits:           tree.Limits{Nesting: options.Nesting, AliasNodes: options.AliasNodes},
		defined:          map[identity][]definition{},
		tolerated:        map[identity]definition{},
		namespaces:       map[string]map[string]string{},
		reported:         map[facts.Notice]bool{},
	}
}

func (r *reader) readManifest(manifest Manifest) {
	r.manifest = manifest
	file := manifest.File
	documents, err := parse(file)
	if isTemplate(file.Text, documents, err) {
		r.template(file)
		return
	}
	err = cmp.Or(err, tree.Measure(file.Name, documents, r.limits))
	if err != nil {
		var fault *facts.Error
		if manifest.Cite != nil && errors.As(err, &fault) {
			err = facts.Errorf(manifest.Cite(fault.Source.Line), "%s", fault.Message)
		}
		r.faults = append(r.faults, err)
		return
	}
	for _, document := range documents {
		r.document(document, objectType{})
	}
}

// tolerantly reads another tool's object. What is faulty in it is left out with a warning, and the rest counts.
func (r *reader) tolerantly(read func()) {
	r.tolerant = true
	read()
	r.tolerant = false
}

func (r *reader) fail(at facts.Source, format string, args ...any) {
	r.failures++
	if r.tolerant {
		r.warn(ruleManifest, at, "this was not read as written: "+format, args...)
		return
	}
	n := facts.Notice{Source: at, Message: fmt.Sprintf(format, args...)}
	if !r.reported[n] {
		r.reported[n] = true
		r.faults = append(r.faults, &facts.Error{Source: at, Message: n.Message})
	}
}

func (r *reader) warn(rule string, at facts.Source, format string, args ...any) {
	n := facts.Notice{Rule: rule, Source: at, Message: fmt.Sprintf(format, args...)}
	if !r.reported[n] {
		r.reported[n] = true
		r.notices = append(r.notices, n)
	}
}
