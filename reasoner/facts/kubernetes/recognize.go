package kubernetes

import (
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

var (
	kustomizeInputs = []string{"resources", "bases", "components", "patches", "patchesStrategicMerge",
		"patchesJson6902", "helmCharts"}
	kustomizeKeys = append([]string{
		"apiVersion", "kind", "metadata", "namespace", "namePrefix", "nameSuffix", "labels", "commonLabels",
		"commonAnnotations",
		"images", "replicas", "replacements", "vars", "crds", "configurations", "generators", "transformers",
		"validators", "openapi",
		"configMapGenerator", "secretGenerator", "generatorOptions", "buildMetadata", "sortOptions", "helmGlobals",
	}, kustomizeInputs...)

	factSections = []string{"users", "groups", "roles", "objects", "constraints", "expect"}

	apiVersionKey = regexp.MustCompile(`\bapiVersion["']?\s*:`)
	kindKey       = regexp.MustCompile(`\bkind["']?\s*:`)
)

// Recognize reports whether text is for [Read]: manifests in YAML or JSON, a
// kustomization, or a Helm template of manifests. A manifest that is broken
// counts, so that Read can say what is wrong with it.
func Recognize(text string) bool {
	if strings.Contains(text, "{{") && insertsDocuments(text) {
		return true
	}
	if !strings.Contains(text, "kind") &&
		!slices.ContainsFunc(kustomizeInputs, func(key string) bool { return startsLine(text, key+":") }) {
		return false
	}
	if startsLine(text, "apiVersion:") && startsLine(text, "kind:") {
		return true
	}
	// Spare a large facts file with an attribute "kind" a second parse.
	if startsWithFacts(text) && !startsLine(text, "kind:") && !strings.Contains(text, rbacGroup) {
		return false
	}
	documents, err := parse(File{Text: text})
	if err != nil || tree.Measure("", documents, tree.Limits{}) != nil {
		return startsLine(text, "kind:") || apiVersionKey.MatchString(text) && kindKey.MatchString(text) &&
			!startsWithFacts(text)
	}
	return slices.ContainsFunc(documents, func(n *yaml.Node) bool {
		return isManifest(n) || n.Kind == yaml.SequenceNode && slices.ContainsFunc(n.Content, isManifest)
	})
}

func isManifest(n *yaml.Node) bool {
	top := mappingOf(n)
	kind := top.peek("kind")
	return top.has("kind") && top.has("apiVersion") || slices.Contains(rbacKinds, strings.TrimSuffix(kind, "List")) ||
		isKustomization(top)
}

// isKustomization goes by the keys too, since a kustomization may leave out its kind.
func isKustomization(top mapping) bool {
	if top.has("kind") {
		return top.peek("kind") == "Kustomization" && !strings.Contains(top.peek("apiVersion"), "fluxcd") ||
			strings.HasPrefix(top.peek("apiVersion"), "kustomize.config.k8s.io/")
	}
	return !slices.ContainsFunc(
		top.entries,
		func(e entry) bool { return !slices.Contains(kustomizeKeys, e.key.Value) },
	) &&
		slices.ContainsFunc(kustomizeInputs, func(key string) bool {
			return top.has(key) && top.get(key).Kind == yaml.SequenceNode
		})
}

func startsWithFacts(text string) bool {
	return slices.ContainsFunc(factSections, func(key string) bool { return startsLine(text, key+":") })
}

func startsLine(text, prefix string) bool {
	return strings.HasPrefix(text, prefix) || strings.Contains(text, "\n"+prefix)
}
