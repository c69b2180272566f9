package workspace

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/render"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// unreadParts returns what a file holds or refers to that may bear on access, and that is not read with it.
func (s *Survey) unreadParts(f *file) (all []Unread) {
	if f.vendored || onlySchemas(f.text) {
		return nil
	}
	content := f.text
	if f.refers {
		_, content = s.input(f.path)
	}
	if refersOutside(content) {
		all = append(all, s.outsideSources(f, content)...)
	}
	if f.Format == facts.FormatKubernetes && s.readsAsItStands(f) && hasAccessMarks(content) {
		all = append(all, nestedAccess(f)...)
	}
	return all
}

// onlySchemas reports whether a text holds nothing but CustomResourceDefinitions. Those can be
// megabytes long and mention anything, so they are spared a second parse.
func onlySchemas(content string) bool {
	schemas := strings.Count(content, "\nkind: CustomResourceDefinition\n")
	return schemas > 0 && schemas == strings.Count(content, "\nkind:") && !strings.HasPrefix(content, "kind:") &&
		schemas > strings.Count(strings.TrimRight(content, "-\n"), "\n---")
}

func (s *Survey) readsAsItStands(f *file) bool {
	return !f.claimed || slices.ContainsFunc(s.targets, func(t *Target) bool { return slices.Contains(t.files, f) })
}

// nestedAccess finds the objects that are not RBAC and yet hold or grant it, such as an operator's bundle.
func nestedAccess(f *file) []Unread {
	var kinds []string
	var spelled strings.Builder
	at := f.source()
	for _, d := range kubernetes.PassedOver(kubernetes.File{Name: f.Name, Text: f.text}) {
		// The schema of a custom resource only describes such fields.
		if d.Kind == "CustomResourceDefinition" {
			continue
		}
		content := flatten(d.Node)
		if hasAccessMarks(content) {
			kinds = append(kinds, cmp.Or(d.Kind, "object"))
			spelled.WriteString(content)
			at.Line = cmp.Or(at.Line, d.Node.Line)
		}
	}
	if kinds == nil {
		return nil
	}
	slices.Sort(kinds)
	why := "its " + wording.All(slices.Compact(kinds)) + " may grant access, in a way that Proviso does not read"
	sum := sha256.Sum256([]byte(spelled.String()))
	return []Unread{{Kind: UnreadPart, Source: at, Why: why, BearsOnAccess: true, Sum: sum}}
}

// flatten spells a value without its comments and layout, with each plain entry on a line of its own.
func flatten(n *yaml.Node) string {
	var b strings.Builder
	anchors := map[*yaml.Node]bool{}
	var write func(*yaml.Node)
	write = func(n *yaml.Node) {
		// An anchor may stand in another part of the file. Once is enough to notice a change in it.
		if n.Alias != nil && !anchors[n.Alias] {
			anchors[n.Alias] = true
			write(n.Alias)
		}
		if len(n.Content) == 0 {
			b.WriteString(n.Value + "\n")
			return
		}
		b.WriteString("(\n")
		for i, child := range n.Content {
			if n.Kind == yaml.MappingNode && i%2 == 0 {
				b.WriteString(child.Value + ": ")
			} else {
				write(child)
			}
		}
		b.WriteString(")\n")
	}
	write(n)
	return b.String()
}

// sourceFields has, for each kind of file, the fields that choose what is fetched from elsewhere.
var sourceFields = map[string][]string{
	"kustomization":  {"resources", "bases", "components", "helmCharts"},
	"chart":          {"dependencies"},
	"helmfile":       {"releases", "repositories", "helmfiles"},
	"HelmRelease":    {"spec.chart", "spec.chartRef"},
	"HelmChart":      {"spec"},
	"Kustomization":  {"spec"}, // Flux's
	"GitRepository":  {"spec.url", "spec.ref", "spec.include"},
	"HelmRepository": {"spec.url"},
	"OCIRepository":  {"spec.url", "spec.ref"},
	"Application":    {"spec.source", "spec.sources"},
}

// refersOutside is a quick test that spares most files a second parse.
func refersOutside(content string) bool {
	words := []string{
		"HelmRelease", "HelmChart", "HelmRepository", "OCIRepository", "GitRepository",
		"releases:", "helmfiles:", "repoURL", "helmCharts:", "dependencies:",
	}
	has := func(word string) bool { return strings.Contains(content, word) }
	return slices.ContainsFunc(words, has) ||
		(has("resources:") || has("bases:") || has("components:")) && (has("://") || has(".com") || has("git@"))
}

var remote = regexp.MustCompile(`^(?:[a-z0-9+]+://|git@|git::|(?:[\w-]+\.)+(?:com|org|io|net|dev)[/:])`)

func isRemote(reference string) bool {
	return remote.MatchString(reference) && !strings.HasPrefix(reference, "file://")
}

// outsideSources finds a file's references to bases and charts that the repository does not hold.
func (s *Survey) outsideSources(f *file, content string) []Unread {
	documents, _ := tree.Decode(f.Name, content)
	var spelled []string
	at := f.source()
	warnAt := 0
	for _, document := range documents {
		for _, object := range append([]*yaml.Node{document}, fieldAt(document, "items").Content...) {
			// With the name, two objects cannot trade their sources unnoticed.
			name := fieldAt(object, "metadata.namespace").Value + "/" + fieldAt(object, "metadata.name").Value
			for _, reference := range s.references(f, object) {
				spelled = append(spelled, name+"\n"+flatten(reference))
				at.Line = cmp.Or(at.Line, reference.Line)
				if !isQuietSource(object) {
					warnAt = cmp.Or(warnAt, reference.Line)
				}
			}
		}
	}
	if spelled == nil {
		return nil
	}
	slices.Sort(spelled)
	u := Unread{Kind: UnreadSource, Source: at, BearsOnAccess: true, OnlyIfChanged: warnAt == 0}
	u.Sum = sha256.Sum256(fmt.Appendf(nil, "%q", spelled))
	if u.OnlyIfChanged {
		u.Why = "it says where Flux fetches from, and another repository or revision may hold other roles"
	} else {
		u.Source.Line = warnAt
		u.Why = "it refers to a base or chart outside the repository, whose roles are not known"
	}
	return []Unread{u}
}

// isQuietSource reports whether a source of Flux needs no warning: it stands for this repository,
// or each release that takes a chart from it has the warning.
func isQuietSource(object *yaml.Node) bool {
	kind := fieldAt(object, "kind").Value
	return kind == "HelmRepository" ||
		kind == "GitRepository" && fieldAt(object, "metadata.name").Value == render.FluxOwnSource
}

func (s *Survey) references(f *file, document *yaml.Node) (found []*yaml.Node) {
	kind := fieldAt(document, "kind").Value
	switch name := path.Base(f.path); {
	case isKustomization(f):
		kind = "kustomization"
	case name == "Chart.yaml" || name == "requirements.yaml":
		kind = "chart"
	case strings.HasPrefix(name, "helmfile") || path.Base(path.Dir(f.path)) == "helmfile.d":
		kind = "helmfile"
	}
	for _, field := range sourceFields[kind] {
		value := fieldAt(document, field)
		items := []*yaml.Node{value}
		if value.Kind == yaml.SequenceNode {
			items = value.Content
		}
		for _, item := range items {
			if s.isOutside(kind, item) {
				found = append(found, item)
			}
		}
	}
	return found
}

func (s *Survey) isOutside(kind string, reference *yaml.Node) bool {
	switch kind {
	case "kustomization":
		return isRemote(reference.Value) || fieldAt(reference, "repo").Value != ""
	case "chart":
		repository := fieldAt(reference, "repository").Value
		return repository != "" && !strings.HasPrefix(repository, "file://")
	case "Application":
		// A path at a branch is most often in this repository. A chart or a pinned version is not.
		revision := fieldAt(reference, "targetRevision").Value
		folder := fieldAt(reference, "path").Value
		return fieldAt(reference, "chart").Value != "" || strings.ContainsAny(revision, "0123456789") ||
			folder != "" && !s.planner.HoldsArgoSource(s.dir, folder)
	case "Kustomization":
		return fieldAt(reference, "sourceRef").Kind != 0 && !s.holdsFluxSource(reference, "path")
	case "HelmRelease":
		return reference.Kind != 0 && !s.holdsFluxSource(fieldAt(reference, "spec"), "chart")
	}
	return reference.Kind != 0
}

func (s *Survey) holdsFluxSource(spec *yaml.Node, pathKey string) bool {
	source := render.FluxSource{
		Kind: fieldAt(spec, "sourceRef.kind").Value,
		Name: fieldAt(spec, "sourceRef.name").Value,
	}
	return s.planner.HoldsFluxSource(s.dir, source, fieldAt(spec, pathKey).Value)
}

// fieldAt follows keys that are joined by dots. What is absent is a node of no kind.
func fieldAt(n *yaml.Node, keys string) *yaml.Node {
	for key := range strings.SplitSeq(keys, ".") {
		n = cmp.Or(valueOf(n, key, map[*yaml.Node]bool{}), new(yaml.Node))
	}
	return n
}

// valueOf returns the value of a key in a mapping or in what that merges with <<, or nil.
func valueOf(n *yaml.Node, key string, seen map[*yaml.Node]bool) (value *yaml.Node) {
	if n.Kind != yaml.MappingNode || seen[n] {
		return nil
	}
	seen[n] = true
	var merged []*yaml.Node
	for i := 0; i+1 < len(n.Content); i += 2 {
		own := cmp.Or(n.Content[i+1].Alias, n.Content[i+1])
		switch name := n.Content[i].Value; {
		case name == key:
			value = own
		case name == "<<" && own.Kind == yaml.SequenceNode:
			merged = append(merged, own.Content...)
		case name == "<<":
			merged = append(merged, own)
		}
	}
	for _, other := range merged {
		value = cmp.Or(value, valueOf(cmp.Or(other.Alias, other), key, seen))
	}
	return value
}
