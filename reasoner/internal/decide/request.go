package decide

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Request has the fields of reasoner.Request, which describes them.
type Request struct {
	User, Action, Object, Namespace string
	Groups, Roles                   []string
	DelegateTo                      string
	Context                         map[string]any
}

// input returns the request with its names in their normal form, and without its context.
func (r *Request) input() (policy.Input, error) {
	in := policy.Input{
		User:      text.Name(r.User),
		Action:    text.Name(r.Action),
		Object:    text.Name(r.Object),
		Namespace: text.Name(r.Namespace),
		Recipient: text.Name(r.DelegateTo),
		Groups:    normalNames(r.Groups),
		Active:    normalNames(r.Roles),
	}
	switch {
	case in.User == "" || in.Action == "" || in.Object == "":
		return in, errors.New("a request needs a user, an action and an object")
	case r.Roles != nil && len(r.Roles) == 0:
		return in, errors.New("roles is empty; name the active roles, or leave it out for all that are held")
	case !utf8.ValidString(in.User), !utf8.ValidString(in.Action),
		!utf8.ValidString(in.Object), !utf8.ValidString(in.Namespace):
		return in, errors.New("a name in the request is not valid UTF-8")
	}
	return in, nil
}

func normalNames(names []string) []string {
	if len(names) == 0 {
		return nil
	}
	normal := make([]string, len(names))
	for i, name := range names {
		normal[i] = text.Name(name)
	}
	slices.Sort(normal)
	return slices.Compact(normal)
}

// Session returns who makes a request, and where.
func Session(in *policy.Input) rbac.Session { return in.Session(policy.Permit, in.User) }
