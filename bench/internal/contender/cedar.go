package contender

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"

	"github.com/proviso/proviso/bench/internal/workload"
)

const onePolicy = `permit (principal, action == Action::"read", resource) when { principal in resource.readers };`

func uid(kind cedar.EntityType, id string) cedar.EntityUID {
	return cedar.NewEntityUID(kind, cedar.String(id))
}

// CedarSets has one policy, and lists on each object the roles that may read it.
func CedarSets(s workload.Standard) (Decider, error) {
	entities := cedarUsers(s)
	readers := map[int][]cedar.Value{}
	for role := range s.Roles() {
		object := workload.ObjectOf(role)
		readers[object] = append(readers[object], uid("Role", workload.Role(role)))
	}
	for object, roles := range readers {
		setReaders(entities, object, cedar.NewSet(roles...))
	}
	return cedarDecider(onePolicy, entities)
}

// CedarGroups has one policy, and makes each role a member of its object's group of readers.
func CedarGroups(s workload.Standard) (Decider, error) {
	entities := cedarUsers(s)
	for role := range s.Roles() {
		object := workload.ObjectOf(role)
		id := uid("Role", workload.Role(role))
		group := uid("Readers", workload.Object(object))
		entities[id] = cedar.Entity{UID: id, Parents: cedar.NewEntityUIDSet(group)}
		setReaders(entities, object, group)
	}
	return cedarDecider(onePolicy, entities)
}

// CedarPolicies has a policy for each grant.
func CedarPolicies(s workload.Standard) (Decider, error) {
	var text strings.Builder
	for role := range s.Roles() {
		fmt.Fprintf(&text, "permit (principal in Role::%q, action == Action::\"read\", resource == Object::%q);\n",
			workload.Role(role), workload.Object(workload.ObjectOf(role)))
	}
	return cedarDecider(text.String(), cedarUsers(s))
}

func cedarUsers(s workload.Standard) cedar.EntityMap {
	entities := cedar.EntityMap{}
	for user := range s.Users {
		id := uid("User", workload.User(user))
		role := uid("Role", workload.Role(workload.RoleOf(user)))
		entities[id] = cedar.Entity{UID: id, Parents: cedar.NewEntityUIDSet(role)}
	}
	return entities
}

func setReaders(entities cedar.EntityMap, object int, readers cedar.Value) {
	id := uid("Object", workload.Object(object))
	entities[id] = cedar.Entity{UID: id, Attributes: cedar.NewRecord(cedar.RecordMap{"readers": readers})}
}

func cedarDecider(text string, entities cedar.EntityMap) (Decider, error) {
	policies, err := cedar.NewPolicySetFromBytes("policy.cedar", []byte(text))
	return func(_ context.Context, q *workload.Request) (bool, error) {
		decision, diagnostic := cedar.Authorize(policies, entities, cedar.Request{
			Principal: uid("User", q.User),
			Action:    uid("Action", q.Action),
			Resource:  uid("Object", q.Object),
		})
		if len(diagnostic.Errors) > 0 {
			return false, errors.New(diagnostic.Errors[0].Message)
		}
		return decision == cedar.Allow, nil
	}, err
}
