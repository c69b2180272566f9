package render

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"sigs.k8s.io/kustomize/api/types"
	jsonyaml "sigs.k8s.io/yaml"

	"github.com/proviso/proviso/reasoner/facts"
)

// Deployment is a folder of the repository as Flux or Argo CD is told to deploy it.
type Deployment struct {
	*Plan
	// Name and Source are those of the object that says so.
	Name   string
	Source facts.Source
	// Namespace is that of the objects which name none. It may be empty.
	Namespace string
	// Origin spells the repository and revision that the object names.
	Origin string
	// Settings spells all that the object adds to the folder. Deployments of one folder with equal settings are equal.
	Settings string
}

// Sum identifies the folder and the settings.
func (d *Deployment) Sum() [32]byte { return sha256.Sum256([]byte(d.Folder + "\n" + d.Settings)) }

// MayDeploy is a quick test for a text that [Planner.Deployments] can find something in.
func MayDeploy(text string) bool {
	has := func(word string) bool { return strings.Contains(text, word) }
	return has("kustomize.toolkit.fluxcd.io/") && has("sourceRef") || has("HelmRelease") && has("GitRepository") ||
		has("argoproj.io/") && has("repoURL") && has("path")
}

// AsWritten returns the text of a file as an object that cites itself.
func AsWritten(name, text string) Object {
	return Object{Text: text, Cite: inFile(name)}
}

// deployer is an object that may deploy a folder.
type deployer struct {
	*Planner
	name, namespace string
	source          facts.Source
	node            *yaml.Node
	siblings        []Object // what is deployed with it
	home            string
}

// Deployments returns what some objects deploy from this repository. home is the folder of the workspace.
func (p *Planner) Deployments(objects []Object, home string) (all []*Deployment) {
	for _, object := range objects {
		if !MayDeploy(object.Text) {
			continue
		}
		for _, document := range parse(object.Text) {
			for _, n := range append([]*yaml.Node{document}, field(document, "items").Content...) {
				d := deployer{Planner: p, node: n, siblings: objects, home: home, source: object.Cite(n.Line)}
				d.name = field(n, "metadata", "name").Value
				d.namespace = field(n, "metadata", "namespace").Value
				all = append(all, d.deployments()...)
			}
		}
	}
	return all
}

func (d deployer) deployments() []*Deployment {
	group, _, _ := strings.Cut(field(d.node, "apiVersion").Value, "/")
	switch field(d.node, "kind").Value + "." + group {
	case "Kustomization.kustomize.toolkit.fluxcd.io":
		return d.fluxKustomization()
	case "HelmRelease.helm.toolkit.fluxcd.io":
		return d.helmRelease()
	case "Application.argoproj.io":
		return d.application()
	}
	return nil
}

// decodeSpec fills in what it can, and reports the first field of another type than expected.
func (d deployer) decodeSpec(spec any) error {
	// Decoding and encoding first resolves the aliases whose anchors are outside the spec.
	var plain any
	if err := field(d.node, "spec").Decode(&plain); err != nil {
		return err
	}
	text, err := yaml.Marshal(plain)
	if err != nil {
		return err
	}
	return jsonyaml.Unmarshal(text, spec)
}

func (d deployer) deployment(plan *Plan, namespace, origin string, settings any, obstacle error) *Deployment {
	spelled, err := json.Marshal(settings)
	plan.Obstacle = cmp.Or(plan.Obstacle, obstacle, err)
	return &Deployment{plan, d.name, d.source, namespace, origin, fmt.Sprintf("%q %q %s", namespace, origin, spelled)}
}

// findFolder returns the folder that a path from the root of a git repository stands for, and that root.
// A revision does not know its own URL, so a source is taken for this repository if the path exists here.
// The root is the workspace's folder, home, or one above it.
func (p *Planner) findFolder(home, fromRoot string) (folder, root string, ok bool) {
	for root = home; ; root = path.Dir(root) {
		folder = path.Join(root, fromRoot)
		if fs.ValidPath(folder) {
			resolved, isFolder, err := p.files.Resolve(folder)
			if err == nil && isFolder {
				return resolved, root, true
			}
		}
		if root == "." {
			return "", "", false
		}
	}
}

func isRoot(fromRoot string) bool { return path.Join("/", fromRoot) == "/" }

// overlay is what Flux and Argo CD write into a kustomization before they build it.
type overlay struct {
	Namespace  string            `json:"namespace,omitempty"`
	NamePrefix string            `json:"namePrefix,omitempty"`
	NameSuffix string            `json:"nameSuffix,omitempty"`
	Labels     map[string]string `json:"commonLabels,omitempty"`
	Patches    []types.Patch     `json:"patches,omitempty"`
	Components []string          `json:"components,omitempty"`
}

// planOverlay plans the build of a folder. If it has no kustomization, one is made of its manifests.
func (d deployer) planOverlay(folder string, o overlay, recurse bool) *Plan {
	k := d.readKustomization(folder)
	if k.file == "" {
		k.spec.Resources = d.manifestsIn(folder, ".", recurse)
	}
	k.spec.Namespace = cmp.Or(o.Namespace, k.spec.Namespace)
	k.spec.NamePrefix = cmp.Or(o.NamePrefix, k.spec.NamePrefix)
	k.spec.NameSuffix = cmp.Or(o.NameSuffix, k.spec.NameSuffix)
	k.spec.Patches = append(k.spec.Patches, o.Patches...)
	k.spec.Components = append(k.spec.Components, o.Components...)
	if len(o.Labels) > 0 {
		k.spec.Labels = append(k.spec.Labels, types.Label{Pairs: o.Labels})
	}
	d.follow(k)
	return d.planBuild(k, d.source.File)
}

// manifestsIn lists the manifests and the kustomizations below a folder, relative to it.
// It follows no link to a folder.
func (p *Planner) manifestsIn(folder, below string, recurse bool) (found []string) {
	names, _ := p.files.List(path.Join(folder, below)) // What cannot be listed is not deployed either.
	if slices.ContainsFunc(names, IsKustomization) {
		return []string{"./" + below}
	}
	for _, name := range names {
		relative := path.Join(below, name)
		at := path.Join(folder, relative)
		resolved, isFolder, err := p.files.Resolve(at)
		switch {
		case err == nil && isFolder:
			if recurse && resolved == at && name != ".git" {
				found = append(found, p.manifestsIn(folder, relative, recurse)...)
			}
		case slices.Contains([]string{".yaml", ".yml", ".json"}, path.Ext(name)):
			content, err := p.files.Read(at)
			if err != nil || holdsObjects(string(content)) {
				found = append(found, "./"+relative)
			}
		}
	}
	return found
}

func holdsObjects(text string) bool {
	isObject := func(n *yaml.Node) bool { return field(n, "kind").Value != "" }
	return strings.Contains(text, "\nkind:") || slices.ContainsFunc(parse(text), isObject)
}
