// Package authzen speaks the OpenID AuthZEN Authorization API 1.0: it turns the body of
// a request into questions for one workspace, and the decisions into a response.
package authzen

import (
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner"
)

// entity is one of the three parts of a question, by its key.
type entity string

const (
	subject  entity = "subject"
	action   entity = "action"
	resource entity = "resource"
)

var entities = []entity{subject, action, resource}

// extension is the key of the context that holds what AuthZEN has no place for.
const extension = "proviso"

var extensionKeys = []string{"namespace", "groups", "roles", "delegate_to"}

// question is a request in Proviso's terms. In a search, the part that is sought is empty.
type question struct {
	reasoner.Request
	subjectType, resourceType string
}

// prefix returns what precedes the id in the name of an object of a type.
func (c *Config) prefix(resourceType string) string {
	if resourceType == c.BareType {
		return ""
	}
	return resourceType + "/"
}

// question reads the three entities and the context of a body.
func (c *Config) question(body object, sought entity) (question, error) {
	var q question
	var r reader
	context := r.object(body, "", "context")
	r.extension(r.object(context, "context.", extension), &q.Request)
	// The items of a batch share the context, so it is not written to.
	q.Context = maps.Clone(context)
	delete(q.Context, extension)
	for _, e := range entities {
		if e == action && sought == action {
			continue
		}
		key := string(e)
		path := string(e) + "."
		o := r.object(body, "", key)
		if o == nil {
			r.failf("%s is required", key)
		}
		switch e {
		case subject:
			q.subjectType = r.name(o, path, "type")
			if sought != e {
				q.User = r.name(o, path, "id")
			}
		case action:
			q.Action = r.name(o, path, "name")
		case resource:
			q.resourceType = r.name(o, path, "type")
			if sought != e {
				q.Object = c.prefix(q.resourceType) + r.name(o, path, "id")
			}
		}
		r.properties(r.object(o, path, "properties"), key, &q.Request)
	}
	return q, r.err
}

func (r *reader) properties(properties object, key string, into *reasoner.Request) {
	if len(properties) == 0 {
		return
	}
	if into.Context[key] != nil {
		r.failf("%s.properties arrive as context.%s, which is also given; send one of them", key, key)
	}
	if into.Context == nil {
		into.Context = object{}
	}
	into.Context[key] = properties
}

func (r *reader) extension(o object, into *reasoner.Request) {
	if o == nil {
		return
	}
	const path = "context." + extension + "."
	// A misspelt key that was passed over could widen the question.
	for _, key := range slices.Sorted(maps.Keys(o)) {
		if !slices.Contains(extensionKeys, key) {
			r.failf("%s%s is not known; use %s", path, key, strings.Join(extensionKeys, ", "))
		}
	}
	into.Namespace = r.text(o, path, "namespace")
	into.DelegateTo = r.text(o, path, "delegate_to")
	into.Groups = r.names(o, path, "groups")
	into.Roles = r.names(o, path, "roles")
	// Whoever sends a session's roles means "none" by this, and the engine would take it for "all".
	if o["roles"] != nil && len(into.Roles) == 0 {
		r.failf("%sroles is empty; name the active roles, or leave it out to use all that are held", path)
	}
}
