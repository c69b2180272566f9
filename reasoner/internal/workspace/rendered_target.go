package workspace

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/internal/render"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// renderTimeFactor is how many evaluations' time one rendering may take. A whole cluster can take many seconds.
const renderTimeFactor = 6

func (s *Survey) newPlanner() *render.Planner {
	return render.NewPlanner(renderFiles{s}, render.Limits{
		Time:     max(s.limits.Evaluation, renderTimeFactor*s.limits.Evaluation), // The product may overflow.
		Bytes:    s.limits.FileBytes,
		Document: tree.Limits(s.limits.document()),
	})
}

// renderFiles gives the renderers the file system, under the survey's rules for links and sizes.
type renderFiles struct{ *Survey }

func (r renderFiles) Resolve(name string) (string, bool, error) {
	e := r.resolve(name)
	return e.real, e.folder, e.err
}

func (r renderFiles) Read(name string) ([]byte, error) {
	e := r.resolve(name)
	if e.err != nil {
		return nil, fmt.Errorf("%s: %w", name, e.err)
	}
	return r.bytes(e)
}

func (r renderFiles) List(folder string) (names []string, err error) {
	e := r.resolve(folder)
	if e.err != nil {
		return nil, e.err
	}
	children, err := fs.ReadDir(r.fsys, e.real)
	for _, child := range children {
		names = append(names, child.Name())
	}
	return names, err
}

func (f *renderFinder) whyNotRendered(err error) string {
	why := err.Error()
	if f.dir != "." {
		why = strings.TrimPrefix(why, f.dir+"/")
	}
	return why
}

var targetKinds = map[render.Tool]TargetKind{
	render.Kustomize: KustomizeTarget,
	render.Helm:      HelmTarget,
	render.Plain:     ManifestsTarget,
}

func (t *Target) isRendered() bool { return t.render != nil && t.inputs != nil }

func (f *renderFinder) newTarget(r *rendering, name string) *Target {
	t := &Target{Name: name, Kind: targetKinds[r.Tool], Source: facts.Source{File: f.name(cmp.Or(r.Marker, r.Folder))}}
	for _, name := range r.Inputs {
		t.inputs = append(t.inputs, f.inputAt(name).File)
	}
	for _, name := range r.Embedded {
		t.embedded = append(t.embedded, f.name(name))
	}
	var namespace string
	var misdeclared error
	if d := r.deployment; d != nil {
		namespace = d.Namespace
		t.Source = facts.Source{File: f.name(d.Source.File), Line: d.Source.Line}
		f.origins[d.Origin] = t.Source
		// The settings may come from patches anywhere above, so they stand for the text of the object's file.
		own := File{Name: t.Source.File, Sum: d.Sum()}
		if has(r.Inputs, d.Source.File) {
			own.Sum = sha256.Sum256(fmt.Appendf(nil, "%x %x", own.Sum, f.inputAt(d.Source.File).Sum))
		}
		t.inputs = slices.Insert(t.inputs, 0, own)
	}
	if d := r.declared; d != nil {
		namespace = d.Namespace
		t.Source = d.Source
		if r.Tool != render.Helm {
			misdeclared = checkNoValues(d)
		}
	}
	t.render = func(reader *targetReader) error {
		if misdeclared != nil {
			return misdeclared
		}
		reader.settings.DefaultNamespace = cmp.Or(namespace, reader.settings.DefaultNamespace)
		objects := r.rendered
		if objects == nil {
			var err error
			if objects, err = r.Render(); err != nil {
				return &NotRenderedError{Why: f.whyNotRendered(err)}
			}
		}
		return f.handOver(objects, t, reader)
	}
	return t
}

// handOver gives a reader the rendered objects. The target's inputs stand in for the files that they are in.
func (s *Survey) handOver(objects []render.Object, t *Target, reader *targetReader) error {
	if len(objects) == 0 {
		return ErrNoAccess
	}
	output := sha256.New()
	fmt.Fprintln(output, reader.settings.DefaultNamespace)
	for _, object := range objects {
		cite := func(line int) facts.Source {
			at := object.Cite(line)
			at.File = s.name(at.File)
			return at
		}
		reader.rendered = append(reader.rendered, kubernetes.Manifest{
			File: kubernetes.File{Name: t.Source.File, Text: object.Text},
			Cite: cite,
		})
		fmt.Fprintln(output, object.Text)
	}
	t.unreadOutput = s.unreadIn(reader.rendered)
	// What a file states may depend on every other, so they all have one sum.
	sum := [32]byte(output.Sum(nil))
	shared := len(reader.files)
	for _, input := range t.OwnFiles() {
		if !slices.ContainsFunc(reader.files[:shared], func(f *file) bool { return f.Name == input.Name }) {
			read := File{Name: input.Name, Format: facts.FormatKubernetes, Sum: sum}
			reader.files = append(reader.files, &file{File: read})
		}
	}
	slices.SortFunc(reader.files, func(a, b *file) int { return cmp.Compare(a.Name, b.Name) })
	return nil
}

// AsIncluded returns the kustomization or chart that is a target of another survey, if here it is one only on request.
func (s *Survey) AsIncluded(other *Target) *Target {
	// The source of a target that Flux, Argo CD or the settings define is not its kustomization or Chart.yaml.
	i := slices.IndexFunc(s.targets, func(t *Target) bool {
		return t.OnRequest && t.Source == other.Source && isDeploymentMarker(t.Source.File)
	})
	if i < 0 {
		return nil
	}
	return s.targets[i]
}
