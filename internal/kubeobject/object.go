// Package kubeobject spells Kubernetes resources as objects of a request:
// RESOURCE[.GROUP][:SUBRESOURCE][/NAME].
package kubeobject

import "strings"

// Object is a spelling taken apart. The core group is empty.
type Object struct {
	Resource, Group, Subresource, Name string
	// Named with an empty Name stands for the requests that name nothing, and only those.
	Named bool
}

// Parse takes a spelling apart. The name comes last, so it may hold any character.
func Parse(text string) Object {
	var o Object
	text, o.Name, o.Named = strings.Cut(text, "/")
	text, o.Subresource, _ = strings.Cut(text, ":")
	o.Resource, o.Group, _ = strings.Cut(text, ".")
	return o
}

// A separator inside a field is percent-encoded, or a rule on the core resource
// "deployments.apps", which does not exist, would grant the one that does.
var (
	inResource    = strings.NewReplacer(".", "%2E", ":", "%3A", "/", "%2F")
	inGroup       = strings.NewReplacer(":", "%3A", "/", "%2F")
	inSubresource = strings.NewReplacer("/", "%2F")
)

func (o Object) String() string {
	text := inResource.Replace(o.Resource)
	if o.Group != "" {
		text += "." + inGroup.Replace(o.Group)
	}
	if o.Subresource != "" {
		text += ":" + inSubresource.Replace(o.Subresource)
	}
	if o.Named {
		text += "/" + o.Name
	}
	return text
}
