package paths

import (
	"cmp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// unnamed is a verb, resource or name that no manifest has, so that only a wildcard matches it.
const (
	unnamed     = "\u2063unnamed"
	anyResource = unnamed + "." + unnamed + ":" + unnamed + "/" + unnamed
)

// example is the most general request of a permission, with unnamed for each wildcard. Rules match field by field,
// so whoever is granted the example is granted the whole permission.
type example struct {
	Request
	shown          Request // as the permission is written
	resource, name string  // the parts of the object as it is written
	isURL          bool
	weight         int
}

// in returns the request for an example that is held in a namespace.
func (e example) in(namespace string) Request {
	return Request{e.Action, e.Object, cmp.Or(e.Namespace, namespace)}
}

// examplesOf returns the example of a permission, or none if its patterns are of a kind that manifests do not have.
func examplesOf(action, object facts.Pattern) []example {
	e := example{shown: Request{Action: action.Text, Object: object.Text}}
	e.isURL = object.Syntax == facts.KubernetesURL
	e.resource, e.name, _ = strings.Cut(object.Text, "/")
	e.weight = weigh(action.Text, kubeobject.Parse(object.Text))
	e.Action = instance(action)
	e.Object = instance(object)
	if e.Action == "" || e.Object == "" {
		return nil
	}
	return []example{e}
}

func instance(p facts.Pattern) string {
	switch {
	case p.Literal():
		return p.Text
	case p.Syntax == facts.KubernetesURL:
		return cmp.Or(strings.TrimRight(p.Text, "*"), "/") + unnamed
	case p.Syntax == facts.Glob && p.Text == "*":
		return unnamed
	case p.Syntax == facts.Glob:
		return strings.ReplaceAll(p.Text, "*", unnamed)
	case p.Syntax != facts.KubernetesResource:
		return ""
	}
	o := kubeobject.Parse(p.Text)
	if o.Resource == "*" {
		o.Resource = unnamed
		o.Subresource = cmp.Or(o.Subresource, unnamed)
	}
	if o.Group == "*" {
		o.Group = unnamed
	}
	if !o.Named {
		o.Name = unnamed
	}
	o.Named = o.Name != ""
	return o.String()
}

// factExamples returns an example of each grant or prohibition, the weightiest first.
func factExamples(list []*facts.Fact) []example {
	var examples []example
	for _, f := range list {
		p := f.Permission()
		for _, e := range examplesOf(p.Action, p.Object) {
			e.Namespace = f.Namespace
			examples = append(examples, e)
		}
	}
	slices.SortStableFunc(examples, func(a, b example) int { return cmp.Compare(b.weight, a.weight) })
	return examples
}

func (g *Graph) roleExamples(role *rbac.Role) []example {
	examples, ok := g.examples[role]
	if !ok && role.Defined() {
		examples = factExamples(slices.Concat(role.Grants().Patterns(), role.Grants().Literal()))
		g.examples[role] = examples
	}
	return examples
}

// weigh says how telling a permission is. It only chooses which of an identity's permissions to show.
func weigh(action string, o kubeobject.Object) int {
	weight := 2
	switch action {
	case "get", "list", "watch":
		weight = 1
	case "*":
		weight = 3
	case "impersonate", "bind", "escalate":
		weight = 8
	}
	switch {
	case o.Resource == "*":
		weight += 8
	case o.Named:
	case o.Resource == "secrets", o.Subresource == "exec", o.Subresource == "token", o.Subresource == "proxy":
		weight += 6
	case weight > 1 && (o.Group == rbacGroup || o.Group == "apps" || o.Resource == "pods"):
		weight += 3
	}
	return weight
}
