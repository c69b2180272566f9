package workspace

import (
	"path"
	"regexp"
	"slices"

	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

const chartNotRendered = "charts are not rendered; read the output instead: helm template CHART | proviso -w - check"

// chartPart matches what Helm reads in a chart's folder.
var chartPart = regexp.MustCompile(`^(?:(?:Chart|requirements)\.\w+|values[^/]*|(?:templates|crds|charts|ci|files)/.*)$`)

// findCharts claims the files of each chart. A chart that may yield RBAC is a target.
func findCharts(g *grouping) {
	for _, marker := range g.free(func(f *file) bool { return path.Base(f.path) == "Chart.yaml" && !f.vendored }) {
		if marker.claimed {
			continue // It is a dependency of another chart.
		}
		folder := path.Dir(marker.path)
		isPart := func(name string) bool { return inside(name, folder) && chartPart.MatchString(relative(name, folder)) }
		for _, f := range g.free(func(f *file) bool { return isPart(f.path) && !f.named }) {
			f.claimed = true
		}
		var inputs []File
		yieldsAccess := false
		for _, e := range slices.DeleteFunc(g.filesBelow(folder), func(e entry) bool { return !isPart(e.path) }) {
			input, content := g.input(e.path)
			inputs = append(inputs, input)
			yieldsAccess = yieldsAccess || hasAccessMarks(content) || path.Ext(e.path) == ".tgz" ||
				path.Ext(e.path) != ".txt" && kubernetes.InsertsObjects(content)
		}
		declared := g.declaredAt(marker)
		for _, d := range declared {
			t := &Target{Name: d.Name, Kind: HelmTarget, Source: d.Source, inputs: slices.Clone(inputs)}
			for _, values := range d.Values {
				input, _ := g.input(values)
				t.inputs = append(t.inputs, input)
			}
			g.giveUp(t, chartNotRendered)
		}
		t := &Target{Name: g.nameOf(marker), Kind: HelmTarget, Source: marker.source(), inputs: inputs}
		t.OnRequest = !yieldsAccess || declared != nil
		g.giveUp(t, chartNotRendered)
	}
}
