package kubectl

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// Scope is the namespace that the API server gives a request.
type Scope struct {
	Namespace string
	// ClusterOnly is set if such a request never has a namespace, so that what is held in one does not count.
	ClusterOnly bool
	// Note says why Namespace is not the one that was asked for.
	Note string
}

// Scope returns the scope of a request for a resolved object, which was asked in a namespace or in none.
func (v Vocabulary) Scope(action, object, namespace string) Scope {
	o := kubeobject.Parse(object)
	resource, known := v.catalog.Find(o.Resource, o.Group)
	if !known || v.written[object] {
		return Scope{Namespace: namespace}
	}
	scope := Scope{Namespace: namespace}
	switch resource.NamespaceUse(action) {
	case kubeobject.AnyNamespace:
	case kubeobject.NoNamespace:
		scope = Scope{ClusterOnly: true}
		if namespace != "" {
			scope.Note = fmt.Sprintf("a request to %s has no namespace, so -n %s is left out",
				wording.Permission(action, resource.String()), wording.Quote(namespace))
		}
	case kubeobject.OwnNamespace:
		if o.Name != "" && o.Name != namespace {
			scope.Namespace = o.Name
			scope.Note = fmt.Sprintf("a request for a namespace is made in that namespace, so this is asked with -n %s",
				wording.Quote(o.Name))
		} else if o.Name == "" && namespace != "" {
			scope.Note = "this is about the namespace " + wording.Quote(namespace) + " alone"
		}
	}
	return scope
}

// Narrow leaves out of a listing for the request what cannot apply to it, and says so in a hint.
func (s Scope) Narrow(listing reasoner.Listing) reasoner.Listing {
	if !s.ClusterOnly {
		return listing
	}
	var users []string
	listing.Access = slices.DeleteFunc(listing.Access, func(line reasoner.Access) bool {
		if line.Namespace != "" {
			users = append(users, line.User)
		}
		return line.Namespace != ""
	})
	listing.External = slices.DeleteFunc(listing.External, func(held reasoner.ExternalRole) bool {
		return held.Namespace != ""
	})
	if users != nil {
		listing.Hints = append(listing.Hints, "such a request has no namespace, so what is bound only within one "+
			"does not count for "+wording.Few(slices.Compact(users), 4, wording.Subject))
	}
	return listing
}
