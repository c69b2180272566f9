package paths_test

import (
	"slices"
	"strings"
)

// The oracle knows only the world. It matches rules as the API server does, tries every pair of identities for a
// move, and compares identities on every request of a small universe.

// node is a subject, or whoever holds a role in a scope. The role "all" has every permission.
type node struct{ subject, role, scope string }

var (
	masters = node{subject: "group:system:masters"}
	// scopes are the namespaces that paths may go through. Every cluster has the one named default.
	scopes = append([]string{"default"}, namespaces...)
)

type request struct {
	rule
	namespace string
}

// universe has each value that a rule names, and "other" for the rest.
var universe = func() (all []request) {
	resources := [][2]string{{"other", "other"}, {"", "other"}}
	for _, r := range slices.Concat(ruleSets...) {
		if r.resource != "*" && !slices.Contains(resources, [2]string{r.group, r.resource}) {
			resources = append(resources, [2]string{r.group, r.resource})
		}
	}
	for _, verb := range strings.Fields("get list create patch delete impersonate bind escalate other") {
		for _, resource := range resources {
			for _, name := range strings.Fields("a b ann bob ops r0 r1 r2 other") {
				for _, namespace := range append([]string{""}, scopes...) {
					all = append(all, request{rule{verb, resource[0], resource[1], name}, namespace})
				}
			}
		}
	}
	return all
}()

func (w world) held(n node) []binding {
	if n == masters {
		return []binding{{role: "all"}}
	}
	if n.role != "" {
		return []binding{{role: n.role, namespace: n.scope}}
	}
	return slices.DeleteFunc(slices.Clone(w.bindings), func(b binding) bool { return b.subject != n.subject })
}

func (w world) allows(held []binding, q request) bool {
	fits := func(r rule) bool {
		return (r.verb == "*" || r.verb == q.verb) && (r.group == "*" || r.group == q.group) &&
			(r.resource == "*" || r.resource == q.resource) && (r.name == "" || r.name == q.name)
	}
	return slices.ContainsFunc(held, func(b binding) bool {
		applies := b.namespace == "" || b.namespace == q.namespace
		return applies && (b.role == "all" || slices.ContainsFunc(w.roles[b.role], fits))
	})
}

func (w world) mayDoAnything(n node, namespace string) bool {
	return w.allows(w.held(n), request{rule{"other", "other", "other", "other"}, namespace})
}

// asker tells whether one identity is permitted any of some verbs.
type asker func(verbs, group, resource, name, namespace string) bool

func (w world) hasMove(from, to node) bool {
	held := w.held(from)
	may := asker(func(verbs, group, resource, name, namespace string) bool {
		return slices.ContainsFunc(strings.Fields(verbs), func(verb string) bool {
			return w.allows(held, request{rule{verb, group, resource, name}, namespace})
		})
	})
	group, isGroup := strings.CutPrefix(to.subject, "group:")
	switch {
	case w.mayDoAnything(from, ""):
		return false
	case to.role != "":
		return !w.mayDoAnything(from, to.scope) && may.takeRole(held, to)
	case isGroup:
		someone := may("impersonate", "", "users", "ann", "") || may("impersonate", "", "users", "bob", "")
		for _, namespace := range scopes {
			someone = someone || may("impersonate", "", "serviceaccounts", "b", namespace)
		}
		return someone && may("impersonate", "", "groups", group, "")
	case slices.Contains(people, to.subject):
		return may("impersonate", "", "users", to.subject, "")
	}
	in := namespaceOf(to.subject)
	readsSecret := may("get list patch", "", "secrets", "a", in)
	entersPod := may("create get", "", "pods/exec", "a", in) || may("create get", "", "pods/attach", "a", in) ||
		may("patch", "", "pods", "a", in)
	return may("create", "", "pods", "", in) || may("patch", "apps", "deployments", "a", in) ||
		may("create", "", "serviceaccounts/token", nameOf(to.subject), in) ||
		may("impersonate", "", "serviceaccounts", nameOf(to.subject), in) ||
		readsSecret && (may("create", "", "secrets", "", in) || slices.Contains(w.secrets, to.subject)) ||
		entersPod && slices.Contains(w.pods, to.subject)
}

func (may asker) takeRole(held []binding, to node) bool {
	bindings := "rolebindings"
	if to.scope == "" {
		bindings = "clusterrolebindings"
	}
	mayCreate := may("create", rbac, bindings, "", to.scope)
	everything := mayCreate && may("bind", rbac, "clusterroles", "cluster-admin", to.scope) ||
		mayCreate && to.scope != "" && may("escalate", rbac, "roles", "", to.scope)
	for _, b := range held {
		everything = everything || b.namespace == to.scope &&
			may("escalate", rbac, "clusterroles", b.role, "") && may("patch", rbac, "clusterroles", b.role, "")
	}
	if to.role == "all" {
		return everything
	}
	return !everything && mayCreate && may("bind", rbac, "clusterroles", to.role, to.scope)
}

// distances returns the least number of moves to each identity that can be reached.
func (w world) distances(start node) map[node]int {
	nodes := []node{masters, {subject: "system:serviceaccount:default:default"}}
	for _, subject := range slices.Concat(people, accounts) {
		nodes = append(nodes, node{subject: subject})
	}
	for _, scope := range append([]string{""}, scopes...) {
		for _, role := range append([]string{"all"}, roleNames...) {
			nodes = append(nodes, node{role: role, scope: scope})
		}
	}
	distance := map[node]int{start: 0}
	for queue := []node{start}; len(queue) > 0; queue = queue[1:] {
		for _, to := range nodes {
			_, known := distance[to]
			if !known && w.hasMove(queue[0], to) {
				distance[to] = distance[queue[0]] + 1
				queue = append(queue, to)
			}
		}
	}
	delete(distance, start)
	return distance
}

// exceeds reports whether an identity is permitted a request for which had is false.
func (w world) exceeds(n node, had func(request) bool) bool {
	held := w.held(n)
	isMore := func(q request) bool { return w.allows(held, q) && !had(q) }
	return len(held) > 0 && slices.ContainsFunc(universe, isMore)
}
