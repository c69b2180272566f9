package reasoner_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner/internal/regogen"
)

// This file draws the facts of small random workspaces.

var (
	worldUsers      = []string{"u1", "u2", "u3", "svc-1"}
	worldGroups     = []string{"g1", "g2"}
	worldRoles      = []string{"r1", "r2", "r3", "r4"}
	worldActions    = []string{"read", "read", "write", "*"}
	worldObjects    = []string{"a", "b", "docs/x", "docs/*", "*/secret", "*"}
	worldNamespaces = []string{"", "", "", "n1", "n2"}
)

// statement is one fact: its place in data.facts, its element or value there, and its spelling.
type statement struct {
	path     []string
	element  string
	value    any
	spelling string
	// foreign is set for a permission that is written as a Kubernetes rule or a Casbin row.
	foreign bool
}

func (s statement) rego() string {
	head := s.path[0]
	for _, key := range s.path[1:] {
		head += "[" + strconv.Quote(key) + "]"
	}
	if s.element != "" {
		return head + " contains " + strconv.Quote(s.element)
	}
	return head + " := " + asJSON(s.value)
}

func asJSON(value any) string {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	if err != nil {
		panic(err)
	}
	return strings.TrimSpace(text.String())
}

// drawStatement draws a fact. If odd, an attribute may be null or have the wrong type.
func drawStatement(t *rapid.T, odd bool) statement {
	user := regogen.Pick(t, worldUsers...)
	role := regogen.Pick(t, worldRoles...)
	group := regogen.Pick(t, worldGroups...)
	object := regogen.Pick(t, worldObjects[:3]...)
	value := func(usual ...any) any {
		if odd && regogen.Choose(t, 4) == 3 {
			return regogen.Pick[any](t, nil, false, "5", 7, []any{"it", 1}, map[string]any{"a": 1})
		}
		return regogen.Pick(t, usual...)
	}
	switch kind := regogen.Choose(t, 24); {
	case kind < 5:
		return drawScoped(t, "holds", []string{"users", user, "roles"}, role)
	case kind < 9:
		return drawPermission(t, "possesses", "roles", role, "permissions")
	case kind == 9:
		return drawScoped(t, "inherits", []string{"roles", role, "inherits"}, regogen.Pick(t, worldRoles...))
	case kind < 12:
		return drawScoped(t, "holds", []string{"groups", group, "roles"}, role)
	case kind == 12:
		member := regogen.Pick(t, user, user, "group:g2")
		spelling := "member(" + member + ", " + group + ")"
		return statement{path: []string{"groups", group, "members"}, element: member, spelling: spelling}
	case kind == 13:
		return drawPermission(t, "granted", "users", user, "permissions")
	case kind == 14:
		return drawPermission(t, "forbidden", "roles", role, "forbidden")
	case kind < 17:
		return attribute("users", user, "department", value("it", "hr"))
	case kind < 20:
		return attribute("users", user, "level", value(5, 0, 10, -3, 2.5))
	case kind == 20:
		return attribute("users", user, "teams", value([]any{"it"}, []any{"a", "docs"}, []any{}))
	case kind < 23:
		return attribute("objects", object, "owner", value(user))
	}
	action := regogen.Pick(t, worldActions[:3]...)
	spelling := "offers(" + object + ", " + action + ")"
	return statement{path: []string{"objects", object, "actions"}, element: action, spelling: spelling}
}

func drawPermission(t *rapid.T, predicate, section, subject, field string) statement {
	path := []string{section, subject, field, regogen.Pick(t, worldObjects...)}
	return drawScoped(t, predicate, path, regogen.Pick(t, worldActions...))
}

// drawScoped returns a fact that holds everywhere or in one namespace.
func drawScoped(t *rapid.T, predicate string, path []string, element string) statement {
	arguments := append([]string{path[1], element}, path[3:]...)
	if path[0] == "groups" {
		arguments[0] = "group:" + path[1]
	}
	namespace := regogen.Pick(t, worldNamespaces...)
	if namespace != "" {
		path = append([]string{path[0], path[1], path[2] + "_in", namespace}, path[3:]...)
		arguments = append(arguments, namespace)
	}
	return statement{path: path, element: element, spelling: predicate + "(" + strings.Join(arguments, ", ") + ")"}
}

func attribute(section, subject, name string, value any) statement {
	spelling := fmt.Sprintf("has(%s, %s, %s)", subject, name, asJSON(value))
	if section == "objects" {
		spelling = "object_" + spelling
	}
	department, isText := value.(string)
	if name == "department" && isText {
		spelling = "is_in(" + subject + ", " + department + ")"
	}
	return statement{path: []string{section, subject, "attributes", name}, value: value, spelling: spelling}
}

// foreignPatterns says, by the documentation of Kubernetes and of Casbin's keyMatch2, what some patterns match.
// No native fact and no policy has these texts, so a text is enough to tell how it matches.
var foreignPatterns = map[string]string{
	"pods":               `^pods(/.+)?$`,
	"pods:log":           `^pods:log(/.+)?$`,
	"pods/secret":        `^pods/secret$`,
	"*.apps":             `^[^./:]+\.apps(:[^/]+)?(/.+)?$`,
	"/orders/:id":        `^/orders/[^/]+$`,
	"/orders/:id/secret": `^/orders/[^/]+/secret$`,
	"/orders/*":          `^/orders/.*$`,
}

var kubernetesRules = map[string]string{
	"pods":        `apiGroups: [""], resources: [pods]`,
	"pods:log":    `apiGroups: [""], resources: [pods/log]`,
	"pods/secret": `apiGroups: [""], resources: [pods], resourceNames: [secret]`,
	"*.apps":      `apiGroups: [apps], resources: ["*"]`,
}

func drawKubernetesRule(t *rapid.T) statement {
	object := regogen.Pick(t, "pods", "pods:log", "pods/secret", "*.apps")
	path := []string{"roles", regogen.Pick(t, worldRoles...), "permissions", object}
	return statement{path: path, element: regogen.Pick(t, worldActions...), foreign: true}
}

func drawCasbinRow(t *rapid.T) statement {
	object := regogen.Pick(t, "/orders/:id", "/orders/:id/secret", "/orders/*")
	field := regogen.Pick(t, "permissions", "permissions", "forbidden")
	path := []string{"users", regogen.Pick(t, worldUsers...), field, object}
	return statement{path: path, element: regogen.Pick(t, worldActions[:3]...), foreign: true}
}

const casbinModel = `[request_definition]
r = sub, obj, act
[policy_definition]
p = sub, obj, act, eft
[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))
[matchers]
m = r.sub == p.sub && keyMatch2(r.obj, p.obj) && r.act == p.act
`

const clusterRole = `---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata: {name: %s}
rules:
%s`

// foreignFiles returns the files that have the foreign ones among some facts.
func foreignFiles(statements []statement) files {
	all := files{}
	rules := map[string]string{}
	for _, s := range statements {
		switch {
		case s.foreign && s.path[0] == "roles":
			rules[s.path[1]] += fmt.Sprintf("- {%s, verbs: [%q]}\n", kubernetesRules[s.path[3]], s.element)
		case s.foreign:
			effect := map[string]string{"permissions": "allow", "forbidden": "deny"}[s.path[2]]
			all["policy.csv"] += fmt.Sprintf("p, %s, %s, %s, %s\n", s.path[1], s.path[3], s.element, effect)
			all["model.conf"] = casbinModel
		}
	}
	for _, role := range worldRoles {
		if rules[role] != "" {
			all["rbac.yaml"] += fmt.Sprintf(clusterRole, role, rules[role])
		}
	}
	return all
}

// document returns data.facts.
func (w world) document() map[string]any {
	blank := map[string]func() map[string]any{
		"users": func() map[string]any {
			return record([]string{"roles"}, "attributes", "forbidden", "permissions", "roles_in")
		},
		"groups":  func() map[string]any { return record([]string{"members", "roles"}, "roles_in") },
		"roles":   func() map[string]any { return record([]string{"inherits"}, "forbidden", "permissions") },
		"objects": func() map[string]any { return record([]string{"actions"}, "attributes", "damage") },
	}
	document := record(nil, "users", "groups", "roles", "objects")
	declare := func(section, name string) map[string]any {
		all := document[section].(map[string]any)
		if all[name] == nil {
			all[name] = blank[section]()
		}
		return all[name].(map[string]any)
	}
	for _, s := range w.statements {
		at := declare(s.path[0], s.path[1])
		for _, key := range s.path[2 : len(s.path)-1] {
			if at[key] == nil {
				at[key] = map[string]any{}
			}
			at = at[key].(map[string]any)
		}
		last := s.path[len(s.path)-1]
		if s.element != "" {
			list, _ := at[last].([]any)
			list = append(list, s.element)
			slices.SortFunc(list, func(a, b any) int { return strings.Compare(a.(string), b.(string)) })
			at[last] = list
		} else {
			at[last] = s.value
		}
		if group, isGroup := strings.CutPrefix(s.element, "group:"); isGroup {
			declare("groups", group)
		} else if last == "members" {
			declare("users", s.element)
		}
	}
	return document
}

func record(lists []string, objects ...string) map[string]any {
	r := map[string]any{}
	for _, key := range lists {
		r[key] = []any{}
	}
	for _, key := range objects {
		r[key] = map[string]any{}
	}
	return r
}
