// Package workload generates facts, policies and requests, together with the
// right answers. Those follow from the numbers in the names, never from a contender.
package workload

import (
	"fmt"
	"math/rand/v2"
	"strconv"
)

// Action is the one action of the generated facts.
const Action = "read"

// The standard shape is that of Casbin's published benchmark.
const (
	usersPerRole   = 10
	rolesPerObject = 10
)

// User names a user.
func User(i int) string { return "user" + strconv.Itoa(i) }

// Role names a role.
func Role(i int) string { return "role" + strconv.Itoa(i) }

// Object names an object, in the form TYPE/ID that AuthZEN needs.
func Object(i int) string { return "data/" + strconv.Itoa(i) }

// RoleOf returns the role that a user holds.
func RoleOf(user int) int { return user / usersPerRole }

// ObjectOf returns the object that a role may read.
func ObjectOf(role int) int { return role / rolesPerObject }

// Suspended reports whether a user has the attribute that [Suspension] reads.
func Suspended(user int) bool { return user%101 == 100 }

// Request is a question with its answer.
type Request struct {
	User, Action, Object, Namespace string
	Permitted                       bool
}

// Standard has ten users a role and ten roles an object. Users is a multiple of 1,000.
type Standard struct{ Users int }

// Roles returns the number of roles.
func (s Standard) Roles() int { return s.Users / usersPerRole }

// Objects returns the number of objects.
func (s Standard) Objects() int { return s.Roles() / rolesPerObject }

// Ask returns a user's request for the object so many places after the user's own.
func (s Standard) Ask(user, distance int) Request {
	object := (ObjectOf(RoleOf(user)) + distance) % s.Objects()
	permitted := object == ObjectOf(RoleOf(user))
	return Request{User: User(user), Action: Action, Object: Object(object), Permitted: permitted}
}

// Requests returns one request for each user, in a fixed random order. Roles permit every second one.
func (s Standard) Requests() []Request { return s.requests(func(int) bool { return false }) }

// RequestsUnderSuspension is [Standard.Requests] with the answers that [Suspension] leaves.
func (s Standard) RequestsUnderSuspension() []Request { return s.requests(Suspended) }

func (s Standard) requests(forbidden func(user int) bool) []Request {
	random := rand.New(rand.NewPCG(1, 2))
	requests := make([]Request, s.Users)
	for i, user := range random.Perm(s.Users) {
		requests[i] = s.Ask(user, i%2*(1+random.IntN(s.Objects()-1)))
		requests[i].Permitted = requests[i].Permitted && !forbidden(user)
	}
	return requests
}

const (
	holdings = "user_role.csv"
	grants   = "role_permission.csv"
)

func (s Standard) eachUser(format string) string {
	return repeat(s.Users, func(u int) string { return fmt.Sprintf(format, User(u), Role(RoleOf(u))) })
}

func (s Standard) eachRole(format string) string {
	return repeat(s.Roles(), func(r int) string { return fmt.Sprintf(format, Role(r), Object(ObjectOf(r))) })
}

// CSV returns the facts as tables.
func (s Standard) CSV() Files {
	return Files{
		holdings: "user,role\n" + s.eachUser("%s,%s\n"),
		grants:   "role,action,object\n" + s.eachRole("%s,read,%s\n"),
	}
}

// YAML returns the facts as one document.
func (s Standard) YAML() Files {
	return Files{"facts.yaml": "users:\n" + s.eachUser("  %s:\n    roles: [%s]\n") +
		"roles:\n" + s.eachRole("  %s:\n    permissions: {%s: [read]}\n")}
}

// Rego returns the facts as one rule each.
func (s Standard) Rego() Files {
	return Files{"facts.rego": "package facts\n\n" + s.eachUser("users.%s.roles contains %q\n") +
		s.eachRole("roles.%s.permissions[%q] contains \"read\"\n")}
}

// Casbin returns the facts for Casbin.
func (s Standard) Casbin() Files {
	return CasbinFiles(s.eachRole("p, %s, %s, read\n") + s.eachUser("g, %s, %s\n"))
}

// CasbinFiles returns a policy together with Casbin's basic model for roles.
func CasbinFiles(policy string) Files {
	return Files{"policy.csv": policy, "model.conf": `[request_definition]
r = sub, obj, act

[policy_definition]
p = sub, obj, act

[role_definition]
g = _, _

[policy_effect]
e = some(where (p.eft == allow))

[matchers]
m = g(r.sub, p.sub) && r.obj == p.obj && r.act == p.act
`}
}
