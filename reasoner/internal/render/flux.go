package render

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"regexp"
	"strings"

	"sigs.k8s.io/kustomize/api/types"
)

// FluxSource is a sourceRef.
type FluxSource struct {
	Kind string `json:"kind"`
	Name string `json:"name"`
}

// FluxOwnSource is the name that `flux bootstrap` gives to the repository that it is run on.
const FluxOwnSource = "flux-system"

// HoldsFluxSource reports whether a path in a source is taken to be a folder of this repository.
func (p *Planner) HoldsFluxSource(home string, source FluxSource, fromRoot string) bool {
	_, _, ok := p.findFluxSource(home, source, fromRoot)
	return ok
}

func (p *Planner) findFluxSource(home string, source FluxSource, fromRoot string) (folder, root string, ok bool) {
	// Every repository has a root, so that path does not tell this one from another.
	if source.Name != FluxOwnSource && (source.Kind != "GitRepository" || isRoot(fromRoot)) {
		return "", "", false
	}
	return p.findFolder(home, fromRoot)
}

type postBuild struct {
	Substitute     map[string]string `json:"substitute"`
	SubstituteFrom []FluxSource      `json:"substituteFrom"`
}

func (d deployer) fluxKustomization() []*Deployment {
	var spec struct {
		Path            string        `json:"path"`
		SourceRef       FluxSource    `json:"sourceRef"`
		TargetNamespace string        `json:"targetNamespace"`
		NamePrefix      string        `json:"namePrefix"`
		NameSuffix      string        `json:"nameSuffix"`
		Patches         []types.Patch `json:"patches"`
		Components      []string      `json:"components"`
		PostBuild       *postBuild    `json:"postBuild"`
		CommonMetadata  struct {
			Labels map[string]string `json:"labels"`
		} `json:"commonMetadata"`
		PatchesStrategicMerge []json.RawMessage `json:"patchesStrategicMerge"`
		PatchesJSON6902       []json.RawMessage `json:"patchesJson6902"`
	}
	obstacle := d.decodeSpec(&spec)
	folder, _, ok := d.findFluxSource(d.home, spec.SourceRef, spec.Path)
	if !ok {
		return nil
	}
	if len(spec.PatchesStrategicMerge)+len(spec.PatchesJSON6902) > 0 {
		obstacle = fmt.Errorf("%s: patchesStrategicMerge and patchesJson6902 are not applied; use patches", d.source)
	}
	o := overlay{
		Namespace:  spec.TargetNamespace,
		NamePrefix: spec.NamePrefix,
		NameSuffix: spec.NameSuffix,
		Labels:     spec.CommonMetadata.Labels,
		Patches:    spec.Patches,
		Components: spec.Components,
	}
	plan := d.planOverlay(folder, o, true)
	if spec.PostBuild != nil {
		plan.render = spec.PostBuild.after(plan.render)
	}
	settings := []any{o, spec.PostBuild, spec.PatchesStrategicMerge, spec.PatchesJSON6902}
	return []*Deployment{d.deployment(plan, "", spec.SourceRef.Name, settings, obstacle)}
}

var (
	variable      = regexp.MustCompile(`\$?\$\{[^}]*\}`)
	plainVariable = regexp.MustCompile(`^\$\{(\w+)(?::?[=-]([^$]*))?\}$`)
	noSubstitute  = regexp.MustCompile(`(?m)^    kustomize\.toolkit\.fluxcd\.io/substitute: disabled$`)
	grantsAccess  = regexp.MustCompile(
		`(?m)^apiVersion: (?:rbac|(?:user|authorization)\.openshift|.*\$\{)|^kind: .*\$\{`)
)

// after returns a rendering with its variables substituted. An object of RBAC that depends on a value which
// only the cluster knows is an error. In any other object, such a variable is left as it is.
func (b *postBuild) after(render func() ([]Object, error)) func() ([]Object, error) {
	return func() ([]Object, error) {
		objects, err := render()
		for i, object := range objects {
			if noSubstitute.MatchString(object.Text) {
				continue
			}
			unknown := ""
			objects[i].Text = variable.ReplaceAllStringFunc(object.Text, func(reference string) string {
				value, ok := b.value(reference)
				if !ok {
					unknown = reference
				}
				return value
			})
			if unknown != "" && grantsAccess.MatchString(object.Text) {
				const format = "%s: the value of %s is not known; give it under postBuild.substitute"
				return nil, fmt.Errorf(format, object.Cite(1), unknown)
			}
		}
		return objects, err
	}
}

func (b *postBuild) value(reference string) (string, bool) {
	if strings.HasPrefix(reference, "$$") {
		return reference[1:], true
	}
	match := plainVariable.FindStringSubmatch(reference)
	if match == nil {
		return reference, false
	}
	value, given := b.Substitute[match[1]]
	if !given && len(b.SubstituteFrom) > 0 {
		return reference, false
	}
	return cmp.Or(strings.ReplaceAll(value, "\n", ""), match[2]), true
}

type valuesReference struct {
	Kind       string `json:"kind"`
	Name       string `json:"name"`
	ValuesKey  string `json:"valuesKey"`
	TargetPath string `json:"targetPath"`
}

func (d deployer) helmRelease() []*Deployment {
	var spec struct {
		Chart struct {
			Spec struct {
				Chart       string     `json:"chart"`
				SourceRef   FluxSource `json:"sourceRef"`
				ValuesFiles []string   `json:"valuesFiles"`
			} `json:"spec"`
		} `json:"chart"`
		ReleaseName     string            `json:"releaseName"`
		TargetNamespace string            `json:"targetNamespace"`
		Values          json.RawMessage   `json:"values"`
		ValuesFrom      []valuesReference `json:"valuesFrom"`
		PostRenderers   []json.RawMessage `json:"postRenderers"`
	}
	obstacle := d.decodeSpec(&spec)
	folder, root, ok := d.findFluxSource(d.home, spec.Chart.Spec.SourceRef, spec.Chart.Spec.Chart)
	if !ok || !d.isFile(path.Join(folder, "Chart.yaml")) {
		return nil
	}
	release := Release{Name: spec.ReleaseName, Namespace: cmp.Or(spec.TargetNamespace, d.namespace)}
	if release.Name == "" {
		release.Name = strings.TrimPrefix(spec.TargetNamespace+"-"+d.name, "-")
	}
	for _, name := range spec.Chart.Spec.ValuesFiles {
		release.Values = append(release.Values, Values{File: path.Join(root, name)})
	}
	for _, reference := range spec.ValuesFrom {
		text, ok := d.valuesOf(reference)
		if !ok {
			const format = "%s: the values in the %s %s are not known; give them under values"
			obstacle = fmt.Errorf(format, d.source, reference.Kind, reference.Name)
		}
		release.Values = append(release.Values, Values{Text: text})
	}
	release.Values = append(release.Values, Values{Text: string(spec.Values)})
	if len(spec.PostRenderers) > 0 {
		obstacle = fmt.Errorf("%s: %w", d.source, errPostRenderers)
	}
	plan := d.planChart(folder, release, d.source.File)
	settings := []any{release, spec.ValuesFrom, spec.PostRenderers}
	origin := spec.Chart.Spec.SourceRef.Name
	return []*Deployment{d.deployment(plan, release.Namespace, origin, settings, obstacle)}
}

var errPostRenderers = errors.New("it has postRenderers, and none is run")

// valuesOf returns the values in a ConfigMap that is deployed together with the release.
func (d deployer) valuesOf(reference valuesReference) (string, bool) {
	if reference.Kind != "ConfigMap" || reference.TargetPath != "" {
		return "", false
	}
	for _, object := range d.siblings {
		if !strings.Contains(object.Text, reference.Name) {
			continue
		}
		for _, n := range parse(object.Text) {
			if field(n, "kind").Value == reference.Kind && field(n, "metadata", "name").Value == reference.Name &&
				field(n, "metadata", "namespace").Value == d.namespace {
				values := field(n, "data", cmp.Or(reference.ValuesKey, "values.yaml"))
				return values.Value, values.Kind != 0
			}
		}
	}
	return "", false
}
