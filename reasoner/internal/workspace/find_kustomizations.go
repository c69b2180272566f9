package workspace

import (
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

const kustomizationNotRendered = "kustomizations are not applied, so their namespace, prefixes and patches do not count; " +
	"read the output instead: kubectl kustomize DIR | proviso -w - check"

var kustomizationNames = []string{"kustomization.yaml", "kustomization.yml", "Kustomization"}

// resourceKeys are the keys of a kustomization that bring in whole objects. Any other file that it names changes them.
var resourceKeys = []string{"resources", "bases", "components"}

func isKustomization(f *file) bool {
	return !f.vendored && slices.Contains(kustomizationNames, path.Base(f.path))
}

// findKustomizations claims kustomizations and their patches. One that reaches RBAC, and that no other includes, is a target.
// Its resources stay loose manifests, and are read as they stand.
func findKustomizations(g *grouping) {
	markers := g.free(isKustomization)
	k := kustomizations{grouping: g, parsed: map[string]*kustomization{}, included: map[string]bool{}}
	for _, marker := range markers {
		k.parse(path.Dir(marker.path))
	}
	for _, marker := range markers {
		folder := path.Dir(marker.path)
		inputs, reachesAccess := k.inputs(folder, map[string]bool{})
		declared := g.declaredAt(marker)
		for _, d := range declared {
			g.giveUp(&Target{Name: d.Name, Kind: KustomizeTarget, inputs: inputs}, kustomizationNotRendered)
		}
		t := &Target{Name: g.nameOf(marker), Kind: KustomizeTarget, Source: marker.source(), inputs: inputs}
		t.OnRequest = !reachesAccess || k.included[folder] || declared != nil
		g.giveUp(t, kustomizationNotRendered)
	}
}

// kustomization is what one file of that name refers to.
type kustomization struct {
	inputs        []File   // itself, its patches, and those of its resources that are about access
	bases         []string // folders
	reachesAccess bool
}

type kustomizations struct {
	*grouping
	parsed   map[string]*kustomization // by folder
	included map[string]bool
}

func (k *kustomizations) parse(folder string) {
	if k.parsed[folder] != nil {
		return
	}
	found := new(kustomization)
	k.parsed[folder] = found
	for _, name := range kustomizationNames {
		at := path.Join(folder, name)
		if k.locate(at, ".", at).err != nil {
			continue
		}
		content := k.use(found, at, false)
		documents, _ := tree.Decode(name, content)
		for _, document := range documents {
			for i := 0; i+1 < len(document.Content); i += 2 {
				k.follow(found, folder, document.Content[i+1], slices.Contains(resourceKeys, document.Content[i].Value))
			}
		}
	}
}

// follow takes each string below a node for a path, if there is such a file or folder.
func (k *kustomizations) follow(found *kustomization, folder string, n *yaml.Node, isResource bool) {
	for _, child := range n.Content {
		k.follow(found, folder, child, isResource)
	}
	if n.Kind != yaml.ScalarNode || strings.Contains(n.Value, "\n") || !isResource && !strings.Contains(n.Value, ".") {
		return
	}
	// A generator names a file as KEY=PATH.
	at := path.Join(folder, n.Value[strings.LastIndex(n.Value, "=")+1:])
	switch e := k.locate(at, ".", at); {
	case e.err != nil:
		// What a base from elsewhere holds is not known, so a patch may well widen its roles.
		found.reachesAccess = found.reachesAccess || isResource && isRemote(n.Value)
	case !e.folder:
		k.use(found, at, isResource)
	case isResource:
		found.bases = append(found.bases, at)
		k.included[at] = true
		k.parse(at)
	}
}

// use makes a file an input of a kustomization, and returns its text.
func (k *kustomizations) use(found *kustomization, at string, isResource bool) string {
	input, content := k.input(at)
	marked := hasAccessMarks(content)
	found.reachesAccess = found.reachesAccess || marked
	if marked || !isResource {
		found.inputs = append(found.inputs, input)
	}
	f := k.fileAt(at)
	if f != nil && !isResource && !f.named && (f.Format == "" || isDeployed(f)) {
		f.claimed = true
	}
	return content
}

func (k *kustomizations) inputs(folder string, seen map[string]bool) (inputs []File, reachesAccess bool) {
	if seen[folder] {
		return nil, false
	}
	seen[folder] = true
	own := k.parsed[folder]
	inputs = slices.Clone(own.inputs)
	reachesAccess = own.reachesAccess
	for _, base := range own.bases {
		more, reaches := k.inputs(base, seen)
		inputs = append(inputs, more...)
		reachesAccess = reachesAccess || reaches
	}
	return inputs, reachesAccess
}
