// Package render turns kustomizations and charts into the objects that they deploy.
//
// It works in two steps. A [Plan] says which files a rendering depends on, and is cheap to make, so a diff
// can skip what a change does not reach. [Plan.Render] then does the work, and sees only those files.
// The files may come from anybody: nothing here runs a plugin, uses the network or reads outside [Files].
package render

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// Files is a repository. Its names are as in io/fs. It follows a symbolic link only within itself.
type Files interface {
	// Resolve returns a name with no symbolic link in it.
	Resolve(name string) (resolved string, isFolder bool, err error)
	Read(name string) ([]byte, error)
	// List returns the names in a folder, sorted.
	List(folder string) ([]string, error)
}

// Limits bound one rendering.
type Limits struct {
	Time     time.Duration
	Bytes    int64 // of a chart, and of the output
	Document tree.Limits
}

func (l Limits) timeError() error {
	return fmt.Errorf("rendering it took more than %v; raise --max-eval-time to wait longer", l.Time)
}

// Planner makes plans. It is not safe for concurrent use, but its plans are if the files are.
type Planner struct {
	files          Files
	limits         Limits
	kustomizations map[string]*kustomization // by folder
	shortened      sync.Map                  // see withoutSchemas
}

// NewPlanner returns a planner for one repository.
func NewPlanner(files Files, limits Limits) *Planner {
	return &Planner{files: files, limits: limits, kustomizations: map[string]*kustomization{}}
}

// Tool is what renders a plan.
type Tool uint8

// The tools.
const (
	Kustomize Tool = iota
	Helm
	Plain // a folder of manifests, which Argo CD applies as they stand
)

// Plan is one way to render a folder.
type Plan struct {
	Tool   Tool
	Folder string
	// Marker is its kustomization or Chart.yaml, if it has one.
	Marker string
	// Inputs are all the files that the result depends on, sorted.
	Inputs []string
	// Resources are the inputs that hold whole objects.
	Resources []string
	// Embedded are the inputs that are only copied into a ConfigMap or a Secret.
	Embedded []string
	// CopiesValues is set if a field of one object may end up in another.
	CopiesValues bool
	// Includes are the folders of the kustomizations or charts that it takes in, at any depth.
	Includes []string
	// Partial is set for a component or a library chart, which is not deployed by itself.
	Partial bool
	// Obstacle says why it cannot be rendered, if that is known without trying.
	Obstacle error
	// Incomplete is set if it takes objects from something that the repository does not hold, or from a plugin.
	Incomplete bool

	render func() ([]Object, error)
}

// Render returns the objects that the plan deploys.
func (p *Plan) Render() ([]Object, error) {
	if p.Obstacle != nil {
		return nil, p.Obstacle
	}
	return p.render()
}

// Object is one rendered document.
type Object struct {
	Text string
	// Cite returns the place that a person would edit to change a line of the text.
	Cite func(line int) facts.Source
}

func sortedSet(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}
