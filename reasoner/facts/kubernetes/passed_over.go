package kubernetes

import (
	"strings"

	"go.yaml.in/yaml/v3"
)

// Document is an object in a file of manifests.
type Document struct {
	APIVersion, Kind string
	Node             *yaml.Node
}

// PassedOver returns the objects in a file of which [Read] makes nothing.
func PassedOver(file File) []Document {
	var documents []Document
	r := newReader(Options{})
	r.passedOver = &documents
	r.readManifest(Manifest{File: file})
	return documents
}

func (r *reader) notePassedOver(n *yaml.Node, t objectType) {
	if r.passedOver != nil {
		*r.passedOver = append(*r.passedOver, Document{APIVersion: t.apiVersion, Kind: t.kind, Node: n})
	}
}

// IsTemplate reports whether a text has to be rendered before it is YAML.
func IsTemplate(text string) bool {
	if !strings.Contains(text, "{{") {
		return false
	}
	documents, err := parse(File{Text: text})
	return isTemplate(text, documents, err)
}

// InsertsObjects reports whether a template writes text where an object could start, so that it may yield any kind.
func InsertsObjects(template string) bool { return insertsDocuments(template) }
