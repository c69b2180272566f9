package render

import (
	"bytes"
	"slices"
	"sync"

	"go.yaml.in/yaml/v3"
)

// The schemas of custom resources are often nine tenths of what a kustomization reads, and say nothing of access.

// withoutSchemas returns a file of objects less those schemas. It works each file out once, for all builds.
func (p *Planner) withoutSchemas(name string) ([]byte, error) {
	read, _ := p.shortened.LoadOrStore(name, sync.OnceValues(func() ([]byte, error) {
		content, err := p.readDocument(name)
		if err != nil || !bytes.Contains(content, []byte("openAPIV3Schema")) {
			return content, err
		}
		separator := []byte("\n---\n")
		documents := bytes.Split(content, separator)
		for i, document := range documents {
			documents[i] = dropSchemas(document)
		}
		return bytes.Join(documents, separator), nil
	}))
	return read.(func() ([]byte, error))()
}

// dropSchemas returns any text as it is, unless it is one CustomResourceDefinition.
func dropSchemas(text []byte) []byte {
	if !bytes.Contains(text, []byte("openAPIV3Schema")) {
		return text
	}
	documents := parse(string(text))
	if len(documents) != 1 || field(documents[0], "kind").Value != "CustomResourceDefinition" {
		return text
	}
	spec := field(documents[0], "spec")
	schemas := []*yaml.Node{field(spec, "validation")}
	for _, version := range field(spec, "versions").Content {
		schemas = append(schemas, field(version, "schema"))
	}
	for _, schema := range slices.DeleteFunc(schemas, func(n *yaml.Node) bool { return n.Kind != yaml.MappingNode }) {
		schema.Content = nil
	}
	shortened, err := yaml.Marshal(documents[0])
	if err != nil {
		return text
	}
	return shortened
}
