package render

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"sigs.k8s.io/kustomize/api/krusty"
	"sigs.k8s.io/kustomize/api/resource"
	"sigs.k8s.io/kustomize/api/types"
	"sigs.k8s.io/kustomize/kyaml/openapi"
)

// Kustomization plans what `kustomize build` does with a folder.
func (p *Planner) Kustomization(folder string) *Plan {
	resolved, _, err := p.files.Resolve(folder)
	if err != nil {
		return &Plan{Folder: folder, Obstacle: err}
	}
	return p.planBuild(p.kustomizationAt(resolved))
}

// planBuild plans the build of a kustomization. Patches are also looked for in moreEdits, when a line is cited.
func (p *Planner) planBuild(root *kustomization, moreEdits ...string) *Plan {
	plan := &Plan{Folder: root.folder, Marker: root.file, Partial: root.spec.Kind == types.ComponentKind}
	b := &build{planner: p, root: root, checked: map[string][]byte{}, edits: moreEdits}
	var others []string
	for _, k := range root.withBases() {
		if k != root {
			plan.Includes = append(plan.Includes, k.folder)
		}
		if k.file != "" {
			others = append(others, k.file)
			b.edits = append(b.edits, k.file)
		}
		others = append(append(others, k.edits...), k.data...)
		plan.Resources = append(plan.Resources, k.resources...)
		plan.Embedded = append(plan.Embedded, k.embedded...)
		plan.Obstacle = cmp.Or(plan.Obstacle, k.obstacle)
		plan.Incomplete = plan.Incomplete || k.incomplete
		b.edits = append(b.edits, k.edits...)
		b.setsSchema = b.setsSchema || len(k.spec.OpenAPI) > 0
		maps.Copy(b.checked, k.checked)
		copies := len(k.spec.Replacements) + len(k.spec.Vars) //nolint:staticcheck // In use.
		plan.CopiesValues = plan.CopiesValues || copies > 0
	}
	plan.Inputs = sortedSet(slices.Concat(others, plan.Resources, plan.Embedded))
	plan.Embedded = sortedSet(plan.Embedded)
	others = sortedSet(others)
	plan.Resources = slices.DeleteFunc(sortedSet(plan.Resources), func(name string) bool {
		return has(others, name)
	})
	b.inputs = plan.Inputs
	b.resources = plan.Resources
	plan.render = b.run
	return plan
}

func has(sorted []string, name string) bool {
	_, found := slices.BinarySearch(sorted, name)
	return found
}

// build is one run of the library.
type build struct {
	planner    *Planner
	root       *kustomization
	inputs     []string
	resources  []string
	edits      []string // the files that may hold patches, the outermost first
	checked    map[string][]byte
	setsSchema bool
}

// schemaLock guards the library's OpenAPI schema, which is global and which a kustomization may replace.
var schemaLock sync.RWMutex

// run gives up at the time limit. The library cannot be interrupted, but it stops at its next read of a file.
func (b *build) run() ([]Object, error) {
	type result struct {
		objects []Object
		err     error
	}
	limits := b.planner.limits
	done := make(chan result, 1)
	go func() {
		objects, err := b.objects(time.Now().Add(limits.Time))
		done <- result{objects, err}
	}()
	select {
	case r := <-done:
		return r.objects, r.err
	case <-time.After(limits.Time):
		return nil, limits.timeError()
	}
}

func (b *build) objects(deadline time.Time) (objects []Object, err error) {
	defer recoverAs(&err)
	if b.setsSchema {
		schemaLock.Lock()
		defer schemaLock.Unlock()
		openapi.ResetOpenAPI()
		defer openapi.ResetOpenAPI()
	} else {
		schemaLock.RLock()
		defer schemaLock.RUnlock()
	}
	spec := b.root.spec
	spec.BuildMetadata = append(slices.Clone(spec.BuildMetadata), types.OriginAnnotations)
	files := &buildFS{build: b, deadline: deadline, short: true}
	files.rootName = cmp.Or(b.root.file, path.Join(b.root.folder, "kustomization.yaml"))
	files.rootContent, err = json.Marshal(spec)
	if err != nil {
		return nil, err
	}
	options := krusty.MakeDefaultOptions()
	// Flux and many users build with this setting. What can be read is bounded by buildFS instead.
	options.LoadRestrictions = types.LoadRestrictionsNone
	folder := path.Join("/", b.root.folder)
	built, err := krusty.MakeKustomizer(options).Run(files, folder)
	if err != nil && files.refusal == nil {
		// A patch may be for a part of a schema.
		files.short = false
		built, err = krusty.MakeKustomizer(options).Run(files, folder)
	}
	if err != nil {
		return nil, cmp.Or(files.refusal, fmt.Errorf("kustomize fails: %s", oneLine(err.Error())))
	}
	sources := newSources(b.planner.files, b.edits)
	for _, r := range built.Resources() {
		origin := b.originOf(r)
		text, err := spell(r)
		if err != nil {
			return nil, fmt.Errorf("kustomize fails: %s", oneLine(err.Error()))
		}
		objects = append(objects, Object{Text: text, Cite: sources.citeResource(text, origin)})
	}
	return objects, nil
}

// originOf returns the file that first defines an object.
func (b *build) originOf(r *resource.Resource) string {
	origin, _ := r.GetOrigin() // A patch may have replaced the annotation that holds it.
	if origin != nil {
		name := path.Join(b.root.folder, cmp.Or(origin.Path, origin.ConfiguredIn))
		if has(b.inputs, name) {
			return name
		}
	}
	return cmp.Or(b.root.file, b.root.folder)
}

// spell writes an object as `kustomize build` does.
func spell(r *resource.Resource) (string, error) {
	if err := r.SetOrigin(nil); err != nil {
		return "", err
	}
	text, err := r.AsYAML()
	return string(text), err
}

// recoverAs turns a panic into an error, as the library panics on some malformed objects.
func recoverAs(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("kustomize fails: %s", oneLine(fmt.Sprint(cause)))
	}
}

// oneLine shortens a tool's message. Its cause comes last.
func oneLine(message string) string {
	const most = 300
	letters := []rune(strings.Join(strings.Fields(message), " "))
	if len(letters) > most {
		return "…" + string(letters[len(letters)-most:])
	}
	return string(letters)
}
