package render

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os/exec"
	"path"
	"slices"
	"strings"

	"sigs.k8s.io/yaml"
)

// Release says how a chart is installed. A zero field takes Helm's default.
type Release struct {
	Name, Namespace string
	// Values apply in order, so that a later one wins.
	Values []Values
	// Set and SetString hold NAME=VALUE, as for Helm's flags of those names.
	Set, SetString []string
}

// Values is a values file of the repository, or else a text.
type Values struct {
	File, Text string
}

// ErrNoHelm is the obstacle of every chart where Helm is not installed.
var ErrNoHelm = errors.New("a chart needs the helm command; install Helm 3.16 or later, and put it on the path")

// chart is what goes into the scratch copy that Helm is given.
type chart struct {
	planner   *Planner
	plan      *Plan
	release   Release
	helm      string
	moreEdits []string
	files     map[string]string // from the name in the copy to that in the repository
	folders   map[string]string // from the name that Helm prints for a chart to its folder in the repository
	listed    int               // how many folders were listed
}

type chartMetadata struct {
	Name         string `json:"name"`
	Type         string `json:"type"`
	Dependencies []struct {
		Name       string `json:"name"`
		Alias      string `json:"alias"`
		Repository string `json:"repository"`
	} `json:"dependencies"`
}

// Bounds for charts that take in one another, and links that lead back to their own folder.
const (
	mostChartFiles = 50_000
	deepestChart   = 40
)

// Chart plans what `helm template` does with a folder.
func (p *Planner) Chart(folder string, release Release) *Plan { return p.planChart(folder, release) }

// planChart plans a chart. Values are also looked for in moreEdits, when a line is cited.
func (p *Planner) planChart(folder string, release Release, moreEdits ...string) *Plan {
	plan := &Plan{Tool: Helm, Folder: folder, Marker: path.Join(folder, "Chart.yaml")}
	c := &chart{planner: p, plan: plan, release: release, files: map[string]string{}, folders: map[string]string{}}
	c.moreEdits = moreEdits
	metadata := c.metadata(folder)
	plan.Partial = metadata.Type == "library"
	c.addFolder(folder, ".")
	c.addDependencies(folder, ".", metadata.Name)
	plan.Inputs = slices.Collect(maps.Values(c.files))
	for _, values := range release.Values {
		if values.File != "" {
			plan.Inputs = append(plan.Inputs, values.File)
		}
	}
	plan.Inputs = sortedSet(plan.Inputs)
	var err error
	if c.helm, err = exec.LookPath("helm"); err != nil {
		c.refuse(ErrNoHelm)
	}
	plan.render = c.template
	return plan
}

func (c *chart) refuse(why error) { c.plan.Obstacle = cmp.Or(c.plan.Obstacle, why) }

func (c *chart) metadata(folder string) (metadata chartMetadata) {
	for _, name := range []string{"Chart.yaml", "requirements.yaml"} {
		content, err := c.planner.readDocument(path.Join(folder, name))
		if err == nil {
			_ = yaml.Unmarshal(content, &metadata) // Helm says what is wrong with it.
		}
	}
	return metadata
}

func (c *chart) isTooLarge(copied string) bool {
	tooLarge := len(c.files)+len(c.folders)+c.listed > mostChartFiles || strings.Count(copied, "/") > deepestChart
	if tooLarge {
		c.refuse(errors.New("the chart has too many files; look for a link or a dependency that leads back to it"))
	}
	return tooLarge
}

// addFolder takes every file, as a template can read any of them.
func (c *chart) addFolder(folder, copied string) {
	if c.isTooLarge(copied) {
		return
	}
	c.listed++
	names, err := c.planner.files.List(folder)
	if err != nil {
		c.refuse(fmt.Errorf("%s: %w", folder, err))
	}
	for _, name := range names {
		at := path.Join(folder, name)
		_, isFolder, err := c.planner.files.Resolve(at)
		switch {
		case name == ".git":
		case err != nil:
			c.refuse(fmt.Errorf("%s: %w", at, err))
			c.files[path.Join(copied, name)] = at
		case isFolder:
			c.addFolder(at, path.Join(copied, name))
		default:
			c.files[path.Join(copied, name)] = at
		}
	}
}

// addDependencies does what `helm dependency build` would for the charts that are elsewhere in the repository.
func (c *chart) addDependencies(folder, copied, printed string) {
	if c.isTooLarge(copied) {
		return
	}
	c.folders[printed] = folder
	present := map[string]string{} // from a chart's name to its entry in charts/
	entries, _ := c.planner.files.List(path.Join(folder, "charts"))
	for _, name := range entries {
		at := path.Join(folder, "charts", name)
		if own := c.metadata(at).Name; own != "" {
			present[own] = name
			c.plan.Includes = append(c.plan.Includes, at)
		}
	}
	for _, d := range c.metadata(folder).Dependencies {
		inner := path.Join(printed, "charts", cmp.Or(d.Alias, d.Name))
		relative, isLocal := strings.CutPrefix(d.Repository, "file://")
		source := path.Join(folder, relative)
		isLocal = isLocal && !path.IsAbs(relative) && fs.ValidPath(source)
		isPacked := func(name string) bool { return strings.HasSuffix(name, ".tgz") && strings.HasPrefix(name, d.Name) }
		switch {
		case present[d.Name] != "":
			below := path.Join("charts", present[d.Name])
			c.addDependencies(path.Join(folder, below), path.Join(copied, below), inner)
		case slices.ContainsFunc(entries, isPacked):
		case isLocal && c.planner.isFile(path.Join(source, "Chart.yaml")):
			// The name comes from the chart's author, and must not choose where a file is written.
			place := path.Join(copied, "charts", fmt.Sprintf("%x", d.Name))
			c.plan.Includes = append(c.plan.Includes, source)
			c.addFolder(source, place)
			c.addDependencies(source, place, inner)
		default:
			c.plan.Incomplete = true
			c.refuse(fmt.Errorf("%s: its dependency %s is not in charts/, and nothing is fetched; "+
				"run helm dependency build, and commit the result", path.Join(folder, "Chart.yaml"), d.Name))
		}
	}
	for name, entry := range present {
		inner := path.Join(printed, "charts", name)
		c.folders[inner] = cmp.Or(c.folders[inner], path.Join(folder, "charts", entry))
	}
}

// templateOf returns the file that Helm prints under a name, or else the nearest that stands for it.
func (c *chart) templateOf(printed string) (name string, exact bool) {
	for prefix := path.Dir(printed); prefix != "." && prefix != "/"; prefix = path.Dir(prefix) {
		folder, ok := c.folders[prefix]
		if !ok {
			continue
		}
		name = path.Join(folder, strings.TrimPrefix(printed, prefix))
		if has(c.plan.Inputs, name) {
			return name, true
		}
		return path.Join(folder, "Chart.yaml"), false // It is in a packed chart.
	}
	return c.plan.Marker, false
}
