// Package kubectl reads the objects on a command line with the habits of kubectl.
package kubectl

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/kubeobject"
	"github.com/proviso/proviso/reasoner/facts"
)

// Resolve spells an object as kubectl would take it: deploy, Deployment and
// deployments are all deployments.apps when only that fits. The note, if any,
// says what was assumed or what may have been meant. A subresource is always
// added; the rest happens only where state has Kubernetes facts.
func Resolve(state *facts.State, object, subresource string) (resolved, note string) {
	o := kubeobject.Parse(object)
	if o.Resource == "" {
		if subresource != "" {
			note = object + " is not a resource, so --subresource does not apply"
		}
		return object, note
	}
	v := vocabularyOf(state)
	var notes []string
	if !v.written[object] && v.written != nil {
		switch fits := v.fits(o); {
		case len(fits) > 1:
			notes = append(
				notes,
				fmt.Sprintf("%s is taken as written; it could be short for %s", object, strings.Join(fits, " or ")),
			)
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

// vocabulary is what a workspace's rules name.
type vocabulary struct {
	written      map[string]bool // whole objects, native ones too; nil without Kubernetes facts
	resources    map[string]bool // RESOURCE[.GROUP]
	subresources map[string]bool
}

func vocabularyOf(state *facts.State) vocabulary {
	v := vocabulary{map[string]bool{}, map[string]bool{}, map[string]bool{}}
	for _, name := range commonSubresources {
		v.subresources[name] = true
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
			if o.Subresource != "" {
				v.subresources[o.Subresource] = true
			}
		}
	}
	if !found {
		return vocabulary{}
	}
	return v
}

// fits returns the resources that o may be short for. As in kubectl, a resource
// that Kubernetes serves itself comes before others of the same name.
func (v vocabulary) fits(o kubeobject.Object) []string {
	if o.Resource == "*" || o.Group != "" && v.resources[base(o)] {
		return nil
	}
	typed := strings.ToLower(o.Resource)
	group := apiVersionPrefix.ReplaceAllString(o.Group, "")
	fits := func(resource string) bool {
		full := kubeobject.Parse(resource)
		return full.Group != "*" && (group == "" || strings.HasPrefix(full.Group+".", group+".")) &&
			(slices.Contains(plurals(typed), full.Resource) || slices.Contains(strings.Fields(servedResources[resource]), typed))
	}
	if served := filter(maps.Keys(servedResources), fits); len(served) > 0 {
		// An old manifest may know deployments only in the group extensions.
		others := filter(maps.Keys(v.resources), fits)
		if !v.resources[served[0]] && len(others) == 1 && strings.HasSuffix(others[0], ".extensions") {
			return others
		}
		return served[:1]
	}
	if v.resources[base(o)] {
		return nil
	}
	return filter(maps.Keys(v.resources), fits)
}

func filter(names iter.Seq[string], keep func(string) bool) []string {
	return slices.DeleteFunc(slices.Sorted(names), func(name string) bool { return !keep(name) })
}

func plurals(name string) []string {
	return []string{name, name + "s", name + "es", strings.TrimSuffix(name, "y") + "ies"}
}

func base(o kubeobject.Object) string {
	return kubeobject.Object{Resource: o.Resource, Group: o.Group}.String()
}
