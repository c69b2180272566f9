package workspace

import (
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

func readKubernetes(t *targetReader, own []*file) error {
	manifests := t.rendered
	if manifests == nil {
		for _, f := range own {
			manifests = append(manifests, kubernetes.Manifest{File: kubernetes.File{Name: f.Name, Text: f.text}})
		}
	}
	options := kubernetes.Options{
		DefaultNamespace: t.settings.DefaultNamespace,
		Nesting:          t.limits.Nesting,
		AliasNodes:       t.limits.AliasNodes,
	}
	contents, err := kubernetes.ReadManifests(manifests, options, t.definedRoles()...)
	if err == nil && t.rendered != nil && len(contents.Facts) == 0 {
		return ErrNoAccess
	}
	assignFacts(contents.Facts, own)
	t.notices = append(t.notices, contents.Notices...)
	t.cluster = contents.Cluster
	return err
}

// definedRoles returns the roles to which the files that are read so far give permissions.
func (t *targetReader) definedRoles() (roles []string) {
	for _, f := range t.files {
		for i := range f.facts {
			fact := &f.facts[i]
			if fact.Kind == facts.Possesses && (roles == nil || roles[len(roles)-1] != fact.Subject) {
				roles = append(roles, fact.Subject)
			}
		}
	}
	return roles
}
