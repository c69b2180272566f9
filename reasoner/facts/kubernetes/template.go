package kubernetes

import (
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

const renderChart = "render the chart and read that: helm template CHART | proviso -w - check"

var (
	// insertion is an action at the left margin that writes text, and so perhaps whole objects.
	insertion = regexp.MustCompile(
		`(?m)^(?:\{\{[^}]*\}\}[ \t]*)*\{\{-?\s*(?:(?:include|template|tpl|toYaml|toJson)\b|\.|\$\w*\.)[^\n]*`)
	indenting = regexp.MustCompile(`indent +[1-9]`)
	// controlled is an insertion that is indented only to show that it is inside a range or an if.
	controlled = regexp.MustCompile(
		`(?m)^---\s*\n(?:[ \t]*\{\{[^\n]*\n)*?[ \t]*\{\{-?\s*(?:include|template|tpl|toYaml|\.)`)
	rbacMention = regexp.MustCompile(
		`(?m)\bkind["']?\s*:\s*["']?(?:(?:Cluster)?Role(?:Binding)?(?:List)?|List)\b|^["']?kind["']?\s*:.*\{\{|` +
			`^(?:roleRef|subjects|aggregationRule):|^apiVersion:.*rbac\.`)
)

// isTemplate tells Helm's actions from the braces that rendered manifests carry
// inside strings, such as alerting rules.
func isTemplate(text string, documents []*yaml.Node, parseErr error) bool {
	return strings.Contains(text, "{{") && (parseErr != nil && hasAction(text) ||
		slices.ContainsFunc(documents, hasMappingAsKey))
}

// hasAction reports whether "{{" occurs outside a comment.
func hasAction(text string) bool {
	for line := range strings.Lines(text) {
		if strings.Contains(line, "{{") && !strings.HasPrefix(strings.TrimSpace(line), "#") {
			return true
		}
	}
	return false
}

// hasMappingAsKey finds what YAML makes of a bare {{ action }}.
func hasMappingAsKey(n *yaml.Node) bool {
	return n.Kind == yaml.MappingNode && len(n.Content) > 0 && n.Content[0].Kind == yaml.MappingNode ||
		slices.ContainsFunc(n.Content, hasMappingAsKey)
}

func insertsDocuments(text string) bool {
	return controlled.MatchString(text) ||
		slices.ContainsFunc(
			insertion.FindAllString(text, -1),
			func(line string) bool { return !indenting.MatchString(line) },
		)
}

// template refuses one that may render to RBAC, since an answer without it could be wrong.
func (r *reader) template(file File) {
	before, _, _ := strings.Cut(file.Text, "{{")
	at := r.manifest.source(1 + strings.Count(before, "\n"))
	if rbacMention.MatchString(file.Text) || insertsDocuments(file.Text) {
		r.fail(at, "this is an unrendered Helm template that may hold roles or bindings; %s", renderChart)
		return
	}
	r.warn(ruleNotRendered, at, "this is an unrendered Helm template and was passed over; %s", renderChart)
}
