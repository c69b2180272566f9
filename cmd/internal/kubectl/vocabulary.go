package kubectl

import (
	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// Vocabulary is the resources that a workspace's cluster has, and those that its rules name.
// Without Kubernetes facts it is empty, and takes every name as written.
type Vocabulary struct {
	catalog      kubeobject.Catalog
	written      map[string]bool // the objects of facts in other formats
	resources    map[string]bool // RESOURCE[.GROUP]
	subresources map[string]bool
	hasWildcard  bool // some rule has * for its resource
}

// NewVocabulary returns the vocabulary of a workspace.
func NewVocabulary(state *facts.State, cluster *kubernetes.Cluster) Vocabulary {
	v := Vocabulary{
		written:      map[string]bool{},
		resources:    map[string]bool{},
		subresources: map[string]bool{"finalizers": true},
	}
	found := false
	for _, own := range state.Subjects(facts.Roles) {
		for _, f := range own {
			found = found || f.Kind == facts.IsExternal || f.ObjectSyntax == facts.KubernetesResource ||
				f.ObjectSyntax == facts.KubernetesURL
			if f.ObjectSyntax != facts.KubernetesResource {
				v.written[f.Object] = true
				continue
			}
			o := kubeobject.Parse(f.Object)
			v.resources[base(o)] = true
			v.hasWildcard = v.hasWildcard || o.Resource == "*"
			if o.Subresource != "" {
				v.subresources[o.Subresource] = true
			}
		}
	}
	if !found {
		return Vocabulary{}
	}
	v.catalog = kubeobject.NewCatalog(cluster.CustomResources)
	for _, r := range v.catalog.All {
		for _, name := range r.Subresources {
			v.subresources[name] = true
		}
	}
	return v
}
