package kubernetes

import (
	"strings"
)

// CustomResource is a resource that a CustomResourceDefinition adds.
type CustomResource struct {
	Name, Group string
	// OtherNames are its kind, singular and short names, in lower case.
	OtherNames    []string
	ClusterScoped bool
}

func (r *reader) customResource(spec mapping) {
	names := spec.below("names")
	c := CustomResource{
		Name:          names.peek("plural"),
		Group:         spec.peek("group"),
		ClusterScoped: spec.peek("scope") == "Cluster",
	}
	if c.Name == "" || c.Group == "" {
		return // It is a patch.
	}
	others := []string{names.peek("kind"), names.peek("singular")}
	if short := names.get("shortNames"); short != nil {
		for _, n := range short.Content {
			others = append(others, n.Value)
		}
	}
	c.OtherNames = strings.Fields(strings.ToLower(strings.Join(others, " ")))
	r.cluster.CustomResources = append(r.cluster.CustomResources, c)
}
