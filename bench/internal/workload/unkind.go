package workload

import "fmt"

// Individuals gives each user a pair of roles and a clearance that nobody else has, so that no
// two can be analysed as one. A forbid compares the clearance with the object's level.
func Individuals(users int) Scenario {
	s := Standard{users}
	roles := s.Roles()
	last := users - 1
	before := s.CSV().With(Files{
		holdings: "user,role\n" + repeat(users, func(u int) string {
			return fmt.Sprintf("%[1]s,%s\n%[1]s,%[3]s\n", User(u), Role(u%roles), Role((u+1+u/roles*3)%roles))
		}),
		"attributes.yaml": "users:\n" + repeat(users, func(u int) string {
			return fmt.Sprintf("  %s: {attributes: {clearance: %d}}\n", User(u), u)
		}) + "objects:\n" + repeat(s.Objects(), func(o int) string {
			return fmt.Sprintf("  %s: {attributes: {level: %d}}\n", Object(o), o*users/2/s.Objects())
		}),
	}, policy("clearance", everything,
		"forbid if data.facts.users[input.user].attributes.clearance < "+
			"data.facts.objects[input.object].attributes.level"))
	// The last user is cleared for everything, and holds the last role and the 28th.
	return Scenario{
		Before: before, After: before.appended(holdings, "%s,%s", User(last), Role(roles/2)),
		Moves: Moves{Gained: 1}, Request: s.Ask(last, 0),
	}
}

// Diamonds stacks layers of three roles, each of which inherits all three below it.
// Its change gives a role at the bottom one more permission.
func Diamonds(layers, holdersPerRole int) Scenario {
	const width = 3
	roles := layers * width
	holding := func(u int) string { return User(u) + "," + Role(u%roles) + "\n" }
	grant := func(r int) string { return Role(r) + ",read," + Object(r) + "\n" }
	before := Files{
		holdings: "user,role\n" + repeat(roles*holdersPerRole, holding),
		grants:   "role,action,object\n" + repeat(roles, grant),
		"inherits.csv": "role,inherits\n" + repeat(roles-width, func(r int) string {
			return repeat(width, func(i int) string { return Role(r) + "," + Role((r/width+1)*width+i) + "\n" })
		}),
	}
	return Scenario{
		Before: before, After: before.appended(grants, "%s,read,%s", Role(roles-1), Object(roles)),
		Moves:   Moves{Gained: (roles - width + 1) * holdersPerRole},
		Request: Request{User: User(0), Action: Action, Object: Object(roles - 1), Permitted: true},
	}
}

// WideRole has one role, which everyone holds. Its change gives the role one more permission.
func WideRole(permissions, users int) Scenario {
	grant := func(o int) string { return Role(0) + ",read," + Object(o) + "\n" }
	before := Files{
		holdings: "user,role\n" + repeat(users, func(u int) string { return User(u) + "," + Role(0) + "\n" }),
		grants:   "role,action,object\n" + repeat(permissions, grant),
	}
	return Scenario{
		Before: before, After: before.appended(grants, "%s,read,%s", Role(0), Object(permissions)),
		Moves:   Moves{Gained: users},
		Request: Request{User: User(users / 2), Action: Action, Object: Object(permissions / 2), Permitted: true},
	}
}

const clusterRole = `apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: developer}
rules:
  - {apiGroups: [""], resources: [pods, services], verbs: [get, list, watch]}
  - {apiGroups: [apps], resources: [deployments], verbs: [get, list]}
`

const namespace = `---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata: {name: app, namespace: team%[1]d}
rules:
  - {apiGroups: [""], resources: [configmaps, endpoints], verbs: [get, list, watch]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: app, namespace: team%[1]d}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: app}
subjects:
  - {kind: ServiceAccount, name: app, namespace: team%[1]d}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata: {name: developers, namespace: team%[1]d}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: developer}
subjects:
  - {apiGroup: rbac.authorization.k8s.io, kind: User, name: user%[1]d}
`

// Namespaces binds, in each namespace, a Role to a service account and a shared
// ClusterRole to a user. Its change gives the ClusterRole one more rule.
func Namespaces(n int) Scenario {
	teams := repeat(n, func(i int) string { return fmt.Sprintf(namespace, i) })
	before := Files{"cluster.yaml": clusterRole, "teams.yaml": teams}
	return Scenario{
		Before: before,
		After:  before.appended("cluster.yaml", `  - {apiGroups: [batch], resources: [jobs], verbs: [get]}`),
		Moves:  Moves{Gained: n},
		Request: Request{
			User:      User(n / 2),
			Action:    "get",
			Object:    "pods",
			Namespace: fmt.Sprint("team", n/2),
			Permitted: true,
		},
	}
}
