// Package kubectl reads the objects on a command line with the habits of kubectl.
package kubectl

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
)

// Resolve spells an object as kubectl would take it: deploy, Deployment and
// deployments are all deployments.apps when only that fits. The note, if any,
// says what was assumed or what may have been meant. A subresource is always
// added; the rest happens only where the workspace has Kubernetes facts.
func (v Vocabulary) Resolve(object, subresource string) (resolved, note string) {
	o := kubeobject.Parse(object)
	if o.Resource == "" {
		if subresource != "" {
			note = object + " is not a resource, so --subresource does not apply"
		}
		return object, note
	}
	var notes []string
	if !v.written[object] && v.written != nil {
		switch fits := v.fits(o); {
		case len(fits) > 1:
			meant := strings.Join(fits, " or ")
			notes = append(notes, fmt.Sprintf("%s is taken as written; it could be short for %s", object, meant))
		case len(fits) == 0 && o.Group == "" && o.Resource != "*" && v.hasWildcard && !v.resources[base(o)]:
			notes = append(notes, fmt.Sprintf(
				"no resource %s is known, so it is taken to be in the core group; write %[1]s.GROUP", base(o)))
		case len(fits) == 1 && fits[0] != base(o):
			typed := base(o)
			full := kubeobject.Parse(fits[0])
			o.Resource = full.Resource
			o.Group = full.Group
			object = o.String()
			notes = append(notes, fmt.Sprintf("%s is read as %s", typed, fits[0]))
		}
		if o.Subresource == "" && subresource == "" && v.subresources[o.Name] {
			notes = append(notes, fmt.Sprintf("%s is the object named %q; "+
				"for the subresource write %s:%s or --subresource %[4]s", object, o.Name, base(o), o.Name))
		}
	}
	if subresource != "" {
		if o.Subresource != "" && o.Subresource != subresource {
			notes = append(notes, fmt.Sprintf("--subresource %s replaces %s", subresource, o.Subresource))
		}
		o.Subresource = subresource
		object = o.String()
	}
	return object, strings.Join(notes, "; ")
}

// fits returns the resources that o may be short for. As in kubectl, a resource
// that Kubernetes serves itself comes before others of the same name.
func (v Vocabulary) fits(o kubeobject.Object) []string {
	if o.Resource == "*" || o.Group != "" && v.resources[base(o)] {
		return nil
	}
	typed := strings.ToLower(o.Resource)
	group := apiVersionPrefix.ReplaceAllString(o.Group, "")
	fits := func(r kubeobject.Resource) bool {
		return r.Group != "*" && (group == "" || strings.HasPrefix(r.Group+".", group+".")) && r.IsCalled(typed)
	}
	var others, unserved []string
	for _, r := range v.catalog.All {
		switch {
		case !fits(r):
		case r.Custom:
			others = append(others, r.String())
		case r.Virtual || r.Removed:
			unserved = append(unserved, r.String())
		default:
			return []string{r.String()}
		}
	}
	if others == nil && v.resources[base(o)] {
		return nil
	}
	for name := range v.resources {
		named := kubeobject.Parse(name)
		if named.Group != "" && fits(kubeobject.Resource{Name: named.Resource, Group: named.Group}) {
			others = append(others, name)
		}
	}
	// The verb impersonate names users and groups in the core group, whatever else has those names.
	if slices.Contains(unserved, base(o)) && (others == nil || v.resources[base(o)]) {
		return []string{base(o)}
	}
	if others == nil {
		return unserved[:min(1, len(unserved))]
	}
	slices.Sort(others)
	return slices.Compact(others)
}

// apiVersionPrefix is the version in kubectl's RESOURCE.VERSION.GROUP.
var apiVersionPrefix = regexp.MustCompile(`^v\d+(?:(?:alpha|beta)\d+)?(?:\.|$)`)

func base(o kubeobject.Object) string {
	return kubeobject.Object{Resource: o.Resource, Group: o.Group}.String()
}
