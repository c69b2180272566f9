package reasoner_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
)

// This file draws small random workspaces.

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
}

func (s statement) rego() string {
	head := s.path[0]
	for _, key := range s.path[1:] {
		head += "[" + strconv.Quote(key) + "]"
	}
	if s.element != "" {
		return head + " contains " + strconv.Quote(s.element)
	}
	return fmt.Sprintf("%s := %#v", head, s.value)
}

func drawStatement(t *rapid.T) statement {
	pick := func(from []string) string { return rapid.SampledFrom(from).Draw(t, "name") }
	user := pick(worldUsers)
	role := pick(worldRoles)
	namespace := pick(worldNamespaces)
	scoped := func(predicate, section, subject, spelled, field string, rest []string, element string, args ...string) statement {
		path, args := []string{section, subject, field}, append([]string{spelled}, args...)
		if namespace != "" {
			path = []string{section, subject, field + "_in", namespace}
			args = append(args, namespace)
		}
		return statement{
			path:     append(path, rest...),
			element:  element,
			spelling: predicate + "(" + strings.Join(args, ", ") + ")",
		}
	}
	permission := func(predicate, section, subject, field string) statement {
		action := pick(worldActions)
		object := pick(worldObjects)
		return scoped(predicate, section, subject, subject, field, []string{object}, action, action, object)
	}
	switch kind := rapid.IntRange(0, 19).Draw(t, "kind"); {
	case kind < 5:
		return scoped("holds", "users", user, user, "roles", nil, role, role)
	case kind < 10:
		return permission("possesses", "roles", role, "permissions")
	case kind == 10:
		junior := pick(worldRoles)
		return scoped("inherits", "roles", role, role, "inherits", nil, junior, junior)
	case kind == 11:
		group := pick(worldGroups)
		return scoped("holds", "groups", group, "group:"+group, "roles", nil, role, role)
	case kind == 12:
		group := pick(worldGroups)
		member := pick([]string{user, user, "group:g2"})
		return statement{
			path:     []string{"groups", group, "members"},
			element:  member,
			spelling: "member(" + member + ", " + group + ")",
		}
	case kind == 13:
		return permission("granted", "users", user, "permissions")
	case kind == 14:
		return permission("forbidden", "roles", role, "forbidden")
	case kind == 15:
		department := pick([]string{"it", "hr"})
		return statement{
			path:     []string{"users", user, "attributes", "department"},
			value:    department,
			spelling: "is_in(" + user + ", " + department + ")",
		}
	case kind < 18:
		level := rapid.IntRange(0, 2).Draw(t, "level") * 5
		return statement{
			path:     []string{"users", user, "attributes", "level"},
			value:    level,
			spelling: fmt.Sprintf("has(%s, level, %d)", user, level),
		}
	case kind == 18:
		object := pick(worldObjects[:3])
		return statement{
			path:     []string{"objects", object, "attributes", "owner"},
			value:    user,
			spelling: fmt.Sprintf("object_has(%s, owner, %q)", object, user),
		}
	}
	object := pick(worldObjects[:3])
	action := pick(worldActions[:3])
	return statement{
		path:     []string{"objects", object, "actions"},
		element:  action,
		spelling: "offers(" + object + ", " + action + ")",
	}
}

// premise is a piece of a rule's body. ROLE and NUMBER stand for a drawn role and number, and V for a fresh variable.
type premise struct {
	rego     string
	monotone bool // more facts cannot make it false
	opaque   bool // analysis may leave it undecided
}

var premises = []premise{
	{`rbac.holds(input.user, "ROLE")`, true, false},
	{`rbac.holds(input.user, "ROLE")`, true, false},
	{`not rbac.holds(input.user, "ROLE")`, false, false},
	{`rbac.granted(input.user, input.action, input.object)`, true, false},
	{`not rbac.granted(input.user, "write", input.object)`, false, false},
	{`rbac.granted(input.user, "read", "a")`, true, false},
	{`some V in rbac.roles_of(input.user); rbac.possesses(V, input.action, input.object)`, true, false},
	{`rbac.possesses("ROLE", input.action, input.object)`, true, false},
	{`"ROLE" in rbac.roles_of(input.user)`, true, false},
	{`count(rbac.roles_of(input.user)) > 1`, true, false},
	{`every V in {"r1", "ROLE"} { rbac.holds(input.user, V) }`, true, false},
	{`count({V | some V in rbac.roles_of(input.user); V != "ROLE"}) == 0`, false, false},
	{`rbac.is_user(input.user)`, true, false},
	{`rbac.is_in(input.user, "it")`, true, false},
	{`"ROLE" in data.facts.users[input.user].roles`, true, false},
	{`input.user in data.facts.groups.g1.members`, true, false},
	{`data.facts.users[input.user].attributes.level >= NUMBER`, true, false},
	{`not data.facts.users[input.user].attributes.level`, false, false},
	{`V := data.facts.users[input.user]; V.attributes.department == "hr"`, true, false},
	{`object.get(data.facts.users, [input.user, "attributes", "level"], 0) < NUMBER`, false, false},
	{`data.facts.objects[input.object].attributes.owner == input.user`, true, false},
	{`rbac.holds(data.facts.objects[input.object].attributes.owner, "ROLE")`, true, false},
	{`not data.facts.objects[input.object].attributes.owner == input.user`, false, false},
	{`not data.facts.objects[input.object].attributes.owner in {"u1", input.context.peer}`, false, false},
	{`not lib.department(input.context.peer) == "it"`, false, false},
	{`V := data.facts.objects[input.object].attributes.owner; not V == "u1"`, false, false},
	{`V := data.facts.users[input.context.peer].attributes.level; not V`, false, false},
	{`not data.facts.users[input.context.peer].attributes.level > 0`, false, false},
	{`not lib.allowance > input.context.amount`, false, false},
	{`not "large" in lib.concerns`, false, false},
	{`count(lib.complaints) > 0`, false, false},
	{`count([V | some V in [3, NUMBER]; input.context.amount > V]) == 0`, false, false},
	{`some V in rbac.roles_of(input.context.peer); V == "ROLE"`, true, false},
	{`{input.context.peer: 1}["u1"]`, true, true},
	{`V := {input.user: true}; V.u2`, true, true},
	{`{input.object, "b"} == {"a", "b"}`, true, true},
	{`V := data.facts.objects[input.object]; not V.attributes.owner == "u1"`, false, false},
	{`not lib.options.big > 1`, false, false},
	{`V := split(input.object, "/")[1]; not V == "x"`, false, true},
	{`V := split(input.context.peer, "u")[1]; count([1 | V == "1"]) == 0`, false, true},
	{`some V in split(input.object, "/"); V == "docs"`, true, true},
	{`count(input.context.amount) > 0`, false, true},
	{`lib.table.k == 1`, false, true},
	{`not lib.junior(input.context.peer)`, false, false},
	{
		`data.facts.users[input.context.peer].attributes.level > data.facts.users[input.user].attributes.level`,
		true,
		false,
	},
	{`some V in rbac.roles_of(input.user); rbac.possesses(V, "read", "a")`, true, false},
	{`some V in rbac.roles_of(input.user); rbac.possesses(V, input.action, input.object); V != "r1"`, true, false},
	{`input.user == "u1"`, true, false},
	{`input.user != "root"`, true, false},
	{`startswith(input.user, "svc-")`, true, false},
	{`input.action == "read"`, true, false},
	{`input.action in {"write", "zap"}`, true, false},
	{`not startswith(input.object, "docs/")`, true, false},
	{`endswith(input.object, "/secret")`, true, false},
	{`glob.match("docs/*", ["/"], input.object)`, true, false},
	{`regex.match("^(a|z+)$", input.object)`, true, false},
	{`input.namespace == "n1"`, true, false},
	{`input.namespace != ""`, true, false},
	{`input.context.amount <= NUMBER`, true, false},
	{`not input.context.amount < NUMBER`, true, false},
	{`input.context.amount < data.facts.users[input.user].attributes.level`, true, false},
	{`input.context.flag`, true, false},
	{`not input.context.flag`, true, false},
	{`input.context.peer != input.user`, true, false},
	{`input.context.peer in {"u2", "x"}`, true, false},
	{`rbac.holds(input.context.peer, "ROLE")`, true, false},
	{`data.facts.users[input.context.peer].attributes.department == "it"`, true, false},
	{`object.get(input.context, "amount", 0) > NUMBER`, true, false},
	{`every V in [3, NUMBER] { input.context.amount > V }`, true, false},
	{`lib.senior`, true, false},
	{`not lib.senior`, false, false},
	{`lib.has(input.user, "ROLE")`, true, false},
	{`lib.department(input.user) != lib.department(input.context.peer)`, true, false},
	{`input.context.amount <= lib.limit`, false, false},
	{`lib.band(input.context.amount) == "low"`, false, false},
	{`not lib.small(input.context.amount)`, false, false},
	{`input.context.amount <= lib.allowance`, false, false},
	{`count(lib.concerns) == 0`, false, false},
	{`input.user in lib.veterans`, true, false},
	{`lib.may(input.user, input.object)`, true, false},
	{`lib.quota(input.user) > 1`, false, true},
	{`input.context.amount * 2 > NUMBER`, true, true},
	{`upper(input.object) == "A"`, true, true},
	{`count(input.user) == 2`, true, true},
	{`10 / data.facts.users[input.user].attributes.level > 1`, false, true},
	{`to_number(input.context.peer) > 1`, false, true},
}

const helpers = `package lib

import data.proviso.rbac

senior if rbac.holds(input.user, "r1")

senior if data.facts.users[input.user].attributes.level > 5

has(user, role) if rbac.holds(user, role)

department(user) := data.facts.users[user].attributes.department

limit := 10 if rbac.holds(input.user, "r2")
else := 5 if input.context.flag
else := 0

band(n) := "low" if n < 5
else := "high"

junior(user) if data.facts.users[user].attributes.level < 5

small(n) if n < 5

small(n) if n == 7

default allowance := 0

allowance := 7 if input.context.flag

concerns contains "large" if input.context.amount > 7

concerns contains "stranger" if not rbac.is_user(input.user)

complaints contains sprintf("%d is too much", [input.context.amount]) if input.context.amount > 6

complaints contains $"{input.user} is flagged" if input.context.flag

default options := {}

options := {"big": 2} if input.context.amount > 5

table[key] := 1 if { key := "k"; input.context.flag }

table[key] := 2 if { key := "k"; input.context.amount > 6 }

veterans contains name if {
	some name, user in data.facts.users
	user.attributes.level > 0
}

may(user, object) if {
	some role in rbac.roles_of(user)
	rbac.possesses(role, "read", object)
}

quota(user) := 1 if rbac.holds(user, "r1")

quota(user) := 2 if rbac.holds(user, "r2")
`

var delegationPremises = []premise{
	{`data.proviso.permitted`, true, false},
	{`data.proviso.permitted`, true, false},
	{`rbac.is_user(input.delegate_to)`, true, false},
	{`rbac.holds(input.delegate_to, "ROLE")`, true, false},
	{`input.delegate_to != input.user`, true, false},
	{`rbac.holds(input.user, "ROLE")`, true, false},
}

// law is one policy.
type law struct {
	id             string
	action, object string
	exclusive      bool
	defaultAmount  bool
	bodies         map[string][]string // by rule
	monotone       bool
	opaque         bool
}

func drawLaw(t *rapid.T, id string, from []premise) law {
	l := law{
		id:            id,
		bodies:        map[string][]string{},
		monotone:      true,
		defaultAmount: rapid.IntRange(0, 4).Draw(t, "default") == 4,
		action: rapid.SampledFrom(
			[]string{"*", "read", "write"},
		).Draw(
			t,
			"action",
		),
		object: rapid.SampledFrom(append([]string{"*"}, worldObjects...)).Draw(t, "object"),
	}
	for n := range rapid.IntRange(1, 2).Draw(t, "bodies") {
		rule := rapid.SampledFrom(
			[]string{"permit", "permit", "permit", "forbid", "forbid", "delegable"},
		).Draw(
			t,
			"rule",
		)
		pool := from
		if rule == "delegable" {
			pool = delegationPremises
		}
		var parts []string
		for i, p := range rapid.SliceOfN(rapid.SampledFrom(pool), 1, 3).Draw(t, "premises") {
			parts = append(parts, strings.NewReplacer(
				"ROLE",
				rapid.SampledFrom(worldRoles).Draw(t, "role"),
				"NUMBER",
				rapid.SampledFrom([]string{"5", "10"}).Draw(t, "number"),
				"V",
				fmt.Sprintf("v%d%d", n, i),
			).Replace(p.rego))
			l.monotone = l.monotone && p.monotone && rule == "permit"
			l.opaque = l.opaque || p.opaque
		}
		l.bodies[rule] = append(l.bodies[rule], strings.Join(parts, "\n\t"))
	}
	l.exclusive = l.bodies["permit"] != nil && rapid.Bool().Draw(t, "exclusive")
	return l
}

func (l law) rego() string {
	text := fmt.Sprintf(
		"# METADATA\n# custom:\n#   governs: {%q: [%q]}\n#   exclusive: %t\n#   context: {amount: number, flag: boolean, peer: string}\n",
		l.object,
		l.action,
		l.exclusive,
	)
	if l.defaultAmount {
		text += "#   defaults: {amount: 7}\n"
	}
	text += "package policies." + l.id + "\n\nimport data.lib\nimport data.proviso.rbac\n"
	for _, rule := range []string{"permit", "forbid", "delegable"} {
		for _, body := range l.bodies[rule] {
			text += "\n" + rule + " if {\n\t" + body + "\n}\n"
		}
	}
	return text
}

// world is a workspace in a form that the oracle can read without the code under test.
type world struct {
	statements []statement
	laws       []law
	rbac       bool
}

func drawWorld(t *rapid.T, from []premise) world {
	w := world{rbac: rapid.IntRange(0, 3).Draw(t, "rbac") < 3}
	for range rapid.IntRange(1, 16).Draw(t, "facts") {
		w.add(drawStatement(t))
	}
	for i := range rapid.IntRange(0, 3).Draw(t, "policies") {
		w.laws = append(w.laws, drawLaw(t, fmt.Sprint("p", i), from))
	}
	return w
}

// add states a fact, in the place of one that it repeats or conflicts with.
func (w *world) add(s statement) {
	w.statements = append(slices.DeleteFunc(slices.Clone(w.statements), func(other statement) bool {
		return slices.Equal(other.path, s.path) && other.element == s.element
	}), s)
}

// edited returns the world after a few random changes.
func (w world) edited(t *rapid.T) world {
	w.laws = slices.Clone(w.laws)
	for n := range rapid.IntRange(1, 3).Draw(t, "edits") {
		switch kind := rapid.IntRange(0, 9).Draw(t, "edit"); {
		case kind < 3:
			w.add(drawStatement(t))
		case kind < 5 && len(w.statements) > 1:
			i := rapid.IntRange(0, len(w.statements)-1).Draw(t, "fact")
			w.statements = slices.Delete(slices.Clone(w.statements), i, i+1)
		case kind == 5:
			w.rbac = !w.rbac
		case kind == 6 || len(w.laws) == 0:
			w.laws = append(w.laws, drawLaw(t, fmt.Sprint("q", n), premises))
		case kind == 7:
			w.laws = w.laws[1:]
		case kind == 8:
			w.laws[0].defaultAmount = !w.laws[0].defaultAmount
		default:
			w.laws[0] = drawLaw(t, w.laws[0].id, premises)
		}
	}
	return w
}

// factsStart is the line of facts.rego on which the first statement stands.
const factsStart = 2

func (w world) files() fstest.MapFS {
	lines := []string{"package facts"}
	for _, s := range w.statements {
		lines = append(lines, s.rego())
	}
	files := map[string]string{
		"facts.rego":   strings.Join(lines, "\n") + "\n",
		"proviso.yaml": fmt.Sprintln("rbac:", w.rbac),
		"lib.rego":     helpers,
	}
	for _, l := range w.laws {
		files[l.id+".rego"] = l.rego()
	}
	return mapFS(files)
}

func (w world) String() string {
	files := w.files()
	text := string(files["proviso.yaml"].Data) + string(files["facts.rego"].Data)
	for _, l := range w.laws {
		text += l.rego()
	}
	return text
}

func (w world) load(t *rapid.T) *reasoner.Reasoner {
	t.Logf("workspace:\n%v", w)
	r, err := reasoner.Load(w.files(), reasoner.AllowEmpty())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func (w world) opaque() bool {
	return slices.ContainsFunc(w.laws, func(l law) bool { return l.opaque })
}

func mapFS(files map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}
