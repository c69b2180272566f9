package workspace

import "github.com/proviso/proviso/reasoner/facts/kubernetes"

func readKubernetes(t *targetReader, own []*file) error {
	manifests := make([]kubernetes.File, len(own))
	for i, f := range own {
		manifests[i] = kubernetes.File{Name: f.Name, Text: f.text}
	}
	all, notices, err := kubernetes.Read(manifests, kubernetes.Options{
		DefaultNamespace: t.settings.DefaultNamespace,
		Nesting:          t.limits.Nesting,
		AliasNodes:       t.limits.AliasNodes,
	})
	assignFacts(all, own)
	t.notices = append(t.notices, notices...)
	return err
}
