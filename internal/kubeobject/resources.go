package kubeobject

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
)

// Resource is a kind of object that requests can name.
type Resource struct {
	Name, Group string
	// OtherNames are those that kubectl takes too, in lower case.
	OtherNames   []string
	Subresources []string

	ClusterScoped bool // its objects belong to no namespace
	Virtual       bool // it has no objects, and is only named in authorization
	Removed       bool // today's API servers do not serve it
	Custom        bool // a CustomResourceDefinition adds it
}

// String returns RESOURCE[.GROUP].
func (r Resource) String() string { return Object{Resource: r.Name, Group: r.Group}.String() }

// IsCalled reports whether kubectl takes a word in lower case for the resource.
func (r Resource) IsCalled(word string) bool {
	plurals := []string{word, word + "s", word + "es", strings.TrimSuffix(word, "y") + "ies"}
	return slices.Contains(plurals, r.Name) || slices.Contains(r.OtherNames, word)
}

// NamespaceUse is what the namespace of a request can be.
type NamespaceUse uint8

// The uses of a namespace.
const (
	AnyNamespace NamespaceUse = iota // the one that the client chooses
	NoNamespace                      // none, so that RoleBindings are not consulted
	OwnNamespace                     // the one that the request is about: get namespaces/a is a request in a
)

// ObjectVerbs are the verbs that the API server makes of HTTP requests for resources.
var ObjectVerbs = []string{"get", "list", "watch", "create", "update", "patch", "delete", "deletecollection"}

// NamespaceUse tells what namespace the API server gives a request with a verb. It asks about verbs such as bind
// and use in the namespace of a binding or a pod, even for a resource that has none.
func (r Resource) NamespaceUse(verb string) NamespaceUse {
	switch {
	case !r.ClusterScoped:
		return AnyNamespace
	case r.String() == "namespaces" && slices.Contains([]string{"get", "update", "patch", "delete", "*"}, verb):
		return OwnNamespace
	case verb == "*" && (r.Name == "clusterroles" || r.Name == "podsecuritypolicies" || r.Custom):
		return AnyNamespace
	case verb == "*", verb == "escalate", r.Virtual, slices.Contains(ObjectVerbs, verb):
		return NoNamespace
	}
	return AnyNamespace
}

// Catalog is the resources of a cluster.
type Catalog struct {
	// All has the resources that Kubernetes serves itself first, in the order in which kubectl tries them.
	All     []Resource
	byGroup map[string][]Resource
}

// Definition is what a CustomResourceDefinition says of its resource.
type Definition = struct {
	Name, Group   string
	OtherNames    []string
	ClusterScoped bool
}

// NewCatalog returns the resources of a stock API server together with some custom ones.
func NewCatalog[D ~Definition](definitions []D) Catalog {
	c := Catalog{All: slices.Clone(stock().resources), byGroup: map[string][]Resource{}}
	for _, definition := range definitions {
		d := Definition(definition)
		c.All = append(c.All, Resource{
			Name:          d.Name,
			Group:         d.Group,
			OtherNames:    d.OtherNames,
			ClusterScoped: d.ClusterScoped,
			Custom:        true,
		})
	}
	for _, r := range c.All {
		c.byGroup[r.Group] = append(c.byGroup[r.Group], r)
	}
	return c
}

// InGroup returns the resources that are known in an API group.
func (c Catalog) InGroup(group string) []Resource { return c.byGroup[group] }

// Find returns the resource of a name in an API group.
func (c Catalog) Find(name, group string) (Resource, bool) {
	for _, r := range c.byGroup[group] {
		if r.Name == name {
			return r, true
		}
	}
	return Resource{}, false
}

// Settled reports whether all the resources of an API group are known, in any cluster.
func Settled(group string) bool { return stock().settled[group] }

//go:embed resources.txt
var stockText string

type stockTable struct {
	resources []Resource
	settled   map[string]bool
}

var stock = sync.OnceValue(func() stockTable {
	table := stockTable{settled: map[string]bool{}}
	var group string
	for line := range strings.Lines(stockText) {
		words := strings.Fields(line)
		switch {
		case len(words) == 0 || words[0] == "#":
		case strings.HasPrefix(line, "["):
			group = strings.Trim(words[0], "[]")
			table.settled[group] = slices.Contains(words, "settled")
		default:
			table.resources = append(table.resources, parseResource(group, words))
		}
	}
	return table
})

func parseResource(group string, words []string) Resource {
	r := Resource{
		Name:          words[0],
		Group:         group,
		ClusterScoped: slices.Contains(words, "cluster"),
		Virtual:       slices.Contains(words, "virtual"),
		Removed:       slices.Contains(words, "removed"),
	}
	for _, word := range words {
		switch word[0] {
		case '=':
			r.OtherNames = append(r.OtherNames, word[1:])
		case '/':
			r.Subresources = append(r.Subresources, word[1:])
		}
	}
	return r
}
