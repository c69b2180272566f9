package render

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"

	"sigs.k8s.io/kustomize/api/konfig"
	"sigs.k8s.io/kustomize/api/types"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

// kustomization is one file of that name, with all that it refers to.
//
// The library fetches a URL wherever it expects a path, and has no switch against that. So every path is
// looked at here first, in the library's own reading of the file, and a build is served only what was seen.
type kustomization struct {
	folder string
	file   string // empty if there is none
	spec   types.Kustomization

	resources []string          // files of whole objects
	edits     []string          // patches, and the configurations of transformers
	embedded  []string          // what generators put into ConfigMaps and Secrets
	data      []string          // any other file
	bases     []*kustomization  // with its components
	checked   map[string][]byte // the files that name other files, as they were when that was checked

	obstacle   error
	incomplete bool
	followed   bool // all its paths have been looked up
}

// IsKustomization reports whether a file has one of the names that Kustomize looks for.
func IsKustomization(name string) bool {
	return slices.Contains(konfig.RecognizedKustomizationFileNames(), path.Base(name))
}

// kustomizationAt reads the kustomization of a folder, once.
func (p *Planner) kustomizationAt(folder string) *kustomization {
	k := p.kustomizations[folder]
	if k == nil {
		k = p.readKustomization(folder)
		p.kustomizations[folder] = k
		p.follow(k)
		k.followed = true
	}
	return k
}

func (p *Planner) readKustomization(folder string) *kustomization {
	k := &kustomization{folder: folder, checked: map[string][]byte{}}
	for _, name := range konfig.RecognizedKustomizationFileNames() {
		at := path.Join(folder, name)
		if !p.isFile(at) {
			continue
		}
		if k.file != "" {
			k.data = append(k.data, at)
			k.refuse(fmt.Errorf("%s is a second kustomization in its folder; remove one", name))
			continue
		}
		k.file = at
		content, err := p.readDocument(at)
		if err == nil {
			err = k.spec.Unmarshal(content)
		}
		if err != nil {
			k.incomplete = true
			k.refuse(err)
		}
		k.checked[at] = content
	}
	return k
}

func (p *Planner) isFile(name string) bool {
	_, isFolder, err := p.files.Resolve(name)
	return err == nil && !isFolder
}

// readDocument refuses YAML whose aliases expand past the limit, which the library would expand in memory.
func (p *Planner) readDocument(name string) ([]byte, error) {
	content, err := p.files.Read(name)
	if err != nil || !bytes.Contains(content, []byte("&")) || !bytes.Contains(content, []byte("*")) {
		return content, err
	}
	documents, _ := tree.Decode(name, string(content)) // The library reports bad syntax.
	return content, tree.Measure(name, documents, p.limits.Document)
}

func (k *kustomization) refuse(why error) {
	if k.obstacle == nil {
		k.obstacle = fmt.Errorf("%s: %w", cmp.Or(k.file, k.folder), why)
	}
}

// follow looks up every path in a kustomization.
func (p *Planner) follow(k *kustomization) {
	spec := &k.spec
	included := slices.Concat(spec.Resources, spec.Bases, spec.Components) //nolint:staticcheck // In use.
	for _, reference := range included {
		at, base := p.fileOrBase(k, reference)
		if base != nil {
			k.bases = append(k.bases, base)
		} else if at != "" {
			k.resources = append(k.resources, at)
		}
	}
	for _, patch := range slices.Concat(spec.Patches, spec.PatchesJson6902) { //nolint:staticcheck // In use.
		p.addFiles(k, &k.edits, patch.Path)
	}
	for _, patch := range spec.PatchesStrategicMerge { //nolint:staticcheck // In use.
		p.addPatch(k, string(patch))
	}
	for _, replacement := range spec.Replacements {
		p.addFiles(k, &k.data, replacement.Path)
	}
	for _, generator := range spec.ConfigMapGenerator {
		p.addSources(k, generator.KvPairSources)
	}
	for _, generator := range spec.SecretGenerator {
		p.addSources(k, generator.KvPairSources)
	}
	p.addFiles(k, &k.data, slices.Concat(spec.Crds, spec.Configurations, []string{spec.OpenAPI["path"]})...)
	for _, reference := range slices.Concat(spec.Generators, spec.Transformers, spec.Validators) {
		p.followPlugins(k, reference)
	}
	if len(spec.HelmCharts)+len(spec.HelmChartInflationGenerator) > 0 {
		k.incomplete = true
		k.refuse(errors.New("helmCharts needs Kustomize's Helm plugin, and no plugin is run"))
	}
}

// remote matches, in lower case, all that the library would download or clone, and other URLs too.
var remote = regexp.MustCompile(`^(?:git::|https?:|[a-z][a-z0-9+.-]*://|[a-z][a-z0-9-]*@|github\.com[/:])`)

func isRemote(reference string) bool { return remote.MatchString(strings.ToLower(reference)) }

// locate returns the name of what a kustomization refers to, or "" if that is outside the repository.
func (k *kustomization) locate(reference string) string {
	at := path.Join(k.folder, reference)
	if isRemote(reference) || path.IsAbs(reference) || !fs.ValidPath(at) {
		k.incomplete = true
		k.refuse(fmt.Errorf("%s is outside the repository, and nothing is fetched; copy it in", reference))
		return ""
	}
	return at
}

// fileOrBase returns a file's name, or else the kustomization of a folder.
func (p *Planner) fileOrBase(k *kustomization, reference string) (string, *kustomization) {
	at := k.locate(reference)
	if at == "" {
		return "", nil
	}
	resolved, isFolder, err := p.files.Resolve(at)
	if err != nil {
		k.incomplete = true
		k.refuse(fmt.Errorf("%s: %w", reference, err))
	}
	if err != nil || !isFolder {
		return at, nil
	}
	base := p.kustomizationAt(resolved)
	if base.file == "" {
		k.refuse(fmt.Errorf("the folder %s has no kustomization.yaml", reference))
	}
	return "", base
}

func (p *Planner) addFiles(k *kustomization, list *[]string, references ...string) {
	for _, reference := range references {
		if reference == "" {
			continue
		}
		at := k.locate(reference)
		if at == "" {
			continue
		}
		*list = append(*list, at)
		if _, _, err := p.files.Resolve(at); err != nil {
			k.refuse(fmt.Errorf("%s: %w", reference, err))
		}
	}
}

// addPatch takes a string that is either a patch or the path of one.
func (p *Planner) addPatch(k *kustomization, patch string) {
	isInline := strings.ContainsAny(patch, "\n{")
	if !isInline || isRemote(patch) {
		p.addFiles(k, &k.edits, patch)
	}
}

func (p *Planner) addSources(k *kustomization, sources types.KvPairSources) {
	for _, source := range sources.FileSources {
		// A file may be given as KEY=PATH.
		p.addFiles(k, &k.embedded, source[strings.Index(source, "=")+1:])
	}
	p.addFiles(k, &k.embedded, sources.EnvSources...)
	p.addFiles(k, &k.embedded, sources.EnvSource)
}

// withBases returns a kustomization and all that it includes, each once and before its bases.
func (k *kustomization) withBases() (all []*kustomization) {
	seen := map[*kustomization]bool{}
	var visit func(*kustomization)
	visit = func(k *kustomization) {
		if seen[k] {
			return
		}
		seen[k] = true
		all = append(all, k)
		for _, base := range k.bases {
			visit(base)
		}
	}
	visit(k)
	return all
}
