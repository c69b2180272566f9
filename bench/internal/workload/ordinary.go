package workload

import "fmt"

// Ordinary is an OPA policy in no dialect, with four ways to be allowed on each of some kinds of resource.
type Ordinary struct{ Kinds int }

// OrdinaryEntry is the rule that decides.
const OrdinaryEntry = "data.app.allow"

// OrdinaryInput is an assignee's update of the first kind, which only the old side permits.
const OrdinaryInput = `{"action": "update", "user": {"id": 1, "org": 7, "roles": ["worker"]},
"resource": {"kind": "kind0", "org": 7, "owner": 2, "assignees": [1]}}`

const ordinaryHelpers = `package app

default allow := false

same_org if input.user.org == input.resource.org

owns if input.user.id == input.resource.owner

assigned if input.user.id in input.resource.assignees

has(role) if role in input.user.roles
`

const ordinaryKind = `
allow if {
	input.resource.kind == "kind%[1]d"
	has("admin%[1]d")
}

allow if {
	input.resource.kind == "kind%[1]d"
	input.action in {"list", "view"}
	same_org
}

allow if {
	input.resource.kind == "kind%[1]d"
	input.action in {"update", "delete"}
	owns
}

allow if {
	input.resource.kind == "kind%[1]d"
	input.action in %[2]s
	same_org
	has("worker")
	assigned
}
`

// Sides returns the policy before and after a commit that stops the assignees of the first kind from updating it.
func (o Ordinary) Sides() (before, after Files) {
	const both = `{"comment", "update"}`
	side := func(firstActions string) Files {
		others := repeat(o.Kinds-1, func(i int) string { return fmt.Sprintf(ordinaryKind, i+1, both) })
		return Files{"app.rego": ordinaryHelpers + fmt.Sprintf(ordinaryKind, 0, firstActions) + others}
	}
	return side(both), side(`{"comment"}`)
}
