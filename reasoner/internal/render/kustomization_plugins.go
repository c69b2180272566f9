package render

import (
	"fmt"
	"reflect"

	"sigs.k8s.io/kustomize/api/konfig"
	"sigs.k8s.io/kustomize/api/provider"
	"sigs.k8s.io/kustomize/api/resource"
	"sigs.k8s.io/kustomize/api/types"
	"sigs.k8s.io/yaml"
)

// builtinPaths has the fields in which the built-in generators and transformers take a path.
type builtinPaths struct {
	types.KvPairSources
	Path           string   `json:"path"`
	Paths          []string `json:"paths"`
	TargetFilePath string   `json:"targetFilePath"`
	Replacements   []struct {
		Path string `json:"path"`
	} `json:"replacements"`
}

func parseResources(content []byte) (resources []*resource.Resource, err error) {
	defer recoverAs(&err)
	return provider.NewDepProvider().GetResourceFactory().SliceFromBytes(content)
}

// followPlugins takes an entry of generators, transformers or validators: a configuration, or the path of some.
func (p *Planner) followPlugins(k *kustomization, reference string) {
	inline, err := parseResources([]byte(reference))
	if err == nil && !isRemote(reference) {
		p.followConfigurations(k, inline)
		return
	}
	at, base := p.fileOrBase(k, reference)
	if base == nil {
		p.followPluginFile(k, at)
		return
	}
	k.bases = append(k.bases, base)
	for _, part := range base.withBases() {
		// A kustomization that edits configurations could put together a URL that no file shows.
		listing := types.Kustomization{TypeMeta: part.spec.TypeMeta, Resources: part.spec.Resources}
		if !reflect.DeepEqual(part.spec, listing) {
			k.refuse(fmt.Errorf("%s changes the configuration of transformers; list them as they are", part.file))
		}
		// One that includes k is still being followed, so its resources are not all known.
		if part == k || !part.followed {
			k.refuse(fmt.Errorf("%s includes this kustomization in turn", reference))
		}
		for _, name := range part.resources {
			p.followPluginFile(k, name)
		}
	}
}

func (p *Planner) followPluginFile(k *kustomization, name string) {
	if name == "" {
		return
	}
	k.edits = append(k.edits, name)
	content, err := p.readDocument(name)
	if err != nil {
		k.refuse(err)
		return
	}
	k.checked[name] = content
	configurations, err := parseResources(content)
	if err != nil {
		k.refuse(fmt.Errorf("%s: %w", name, err))
	}
	p.followConfigurations(k, configurations)
}

func (p *Planner) followConfigurations(k *kustomization, configurations []*resource.Resource) {
	for _, c := range configurations {
		if c.GetApiVersion() != konfig.BuiltinPluginApiVersion || c.GetKind() == "HelmChartInflationGenerator" {
			k.incomplete = true
			k.refuse(fmt.Errorf("%s is a plugin, and no plugin is run", c.GetKind()))
			continue
		}
		var paths builtinPaths
		content, err := c.AsYAML()
		if err == nil {
			err = yaml.Unmarshal(content, &paths)
		}
		if err != nil {
			k.refuse(fmt.Errorf("%s: %w", c.GetKind(), err))
		}
		p.addSources(k, paths.KvPairSources)
		p.addFiles(k, &k.edits, paths.Path)
		p.addFiles(k, &k.data, paths.TargetFilePath)
		for _, patch := range paths.Paths {
			p.addPatch(k, patch)
		}
		for _, replacement := range paths.Replacements {
			p.addFiles(k, &k.data, replacement.Path)
		}
	}
}
