package reasoner_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
)

// plainLibrary is the role library written the obvious way, over data.facts alone.
const plainLibrary = `package proviso.rbac

here(record, field) := array.concat(object.get(record, field, []), object.get(record, [concat("", [field, "_in"]), input.namespace], []))

juniors(roles) := {r | some r in roles} | graph.reachable(links, roles) if {
	links := {name: here(object.get(data.facts.roles, name, {}), "inherits") | some name in {"r1", "r2", "r3", "r4"}}
}

groups(user) := graph.reachable(above, direct | asserted) if {
	above := {g: {outer | concat("", ["group:", g]) in data.facts.groups[outer].members} | some g in {"g1", "g2"}}
	direct := {g | user in data.facts.groups[g].members}
	asserted := {g | user == input.user; some g in input.groups}
}

held(user) := juniors(own | shared) if {
	own := {r | some r in here(data.facts.users[user], "roles")}
	shared := {r | some g in groups(user); some r in here(data.facts.groups[g], "roles")}
}

narrowed(user) if {
	user == input.user
	input.roles
}

roles_of(user) := juniors({r | some r in input.roles}) if narrowed(user)
else := held(user)

holds(user, role) if role in roles_of(user)

lists(record, field, action, name) if {
	some table in [record[field], object.get(record, [concat("", [field, "_in"]), input.namespace], {})]
	some pattern, actions in table
	glob.match(pattern, null, name)
	glob.match(actions[_], null, action)
}

possesses(role, action, name) if {
	some junior in juniors({role})
	lists(data.facts.roles[junior], "permissions", action, name)
}

granted(user, action, name) if {
	some role in roles_of(user)
	lists(data.facts.roles[role], "permissions", action, name)
}

granted(user, action, name) if {
	not narrowed(user)
	lists(data.facts.users[user], "permissions", action, name)
}

is_user(user) if data.facts.users[user]

is_in(user, department) if data.facts.users[user].attributes.department == department
`

const plainBuiltin = `package builtin

import data.proviso.rbac

permit if rbac.granted(input.user, input.action, input.object)

forbid if {
	some role in rbac.held(input.user)
	rbac.lists(data.facts.roles[role], "forbidden", input.action, input.object)
}

held := rbac.held(input.user)
`

// oracle asks plain OPA about one request at a time, and applies the table of decisions.
type oracle struct {
	world
	t       *rapid.T
	queries map[string]rego.PreparedEvalQuery
	options []func(*rego.Rego)
	known   map[string]answer
}

type answer struct {
	value  any
	failed bool
}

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
		if list, _ := at[last].([]any); s.element != "" {
			at[last] = append(list, s.element)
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

func newOracle(t *rapid.T, w world) *oracle {
	o := &oracle{world: w, t: t, queries: map[string]rego.PreparedEvalQuery{}, known: map[string]answer{}}
	o.options = []func(*rego.Rego){
		rego.Store(inmem.NewFromObject(map[string]any{"facts": w.document()})),
		rego.StrictBuiltinErrors(true),
		rego.Module(
			"rbac.rego",
			plainLibrary,
		),
		rego.Module("builtin.rego", plainBuiltin),
		rego.Module("lib.rego", helpers),
	}
	for _, l := range w.laws {
		o.options = append(o.options, rego.Module(l.id+".rego", l.rego()))
	}
	return o
}

func (o *oracle) ask(query string, input map[string]any) answer {
	key := fmt.Sprint(query, input)
	if known, ok := o.known[key]; ok {
		return known
	}
	prepared, ok := o.queries[query]
	if !ok {
		var err error
		if prepared, err = rego.New(
			append(slices.Clone(o.options), rego.Query(query))...).PrepareForEval(
			o.t.Context(),
		); err != nil {
			o.t.Fatal(err)
		}
		o.queries[query] = prepared
	}
	results, err := prepared.Eval(o.t.Context(), rego.EvalInput(input), rego.EvalRuleIndexing(false))
	a := answer{failed: err != nil}
	if len(results) > 0 {
		a.value = results[0].Expressions[0].Value
	}
	o.known[key] = a
	return a
}

func inputOf(r reasoner.Request, active bool) map[string]any {
	input := map[string]any{"user": r.User, "action": r.Action, "object": r.Object, "namespace": r.Namespace}
	if r.Groups != nil {
		input["groups"] = r.Groups
	}
	if r.Roles != nil && active {
		input["roles"] = r.Roles
	}
	if r.DelegateTo != "" {
		input["delegate_to"] = r.DelegateTo
	}
	return input
}

var globs = map[string]*regexp.Regexp{}

func globMatches(pattern, name string) bool {
	if globs[pattern] == nil {
		globs[pattern] = regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, `.*`) + `$`)
	}
	return globs[pattern].MatchString(name)
}

// votes returns what each governing policy's rule says of a request.
func (o *oracle) votes(r reasoner.Request, rule, with string) (holds, denies, governs, fails bool) {
	for _, l := range o.laws {
		if l.bodies[rule] == nil || !globMatches(l.action, r.Action) || !globMatches(l.object, r.Object) {
			continue
		}
		input := inputOf(r, rule != "forbid")
		context := map[string]any{}
		if l.defaultAmount {
			context["amount"] = 7
		}
		if text := strings.Join(
			l.bodies[rule],
			"",
		); strings.Contains(text, "context") ||
			strings.Contains(text, "lib.") {
			maps.Copy(context, r.Context)
		}
		input["context"] = context
		a := o.ask("data.policies."+l.id+"."+rule+with, input)
		holds = holds || a.value == true
		denies = denies || rule == "permit" && l.exclusive && a.value != true
		governs = true
		fails = fails || a.failed
	}
	return holds, denies, governs, fails
}

func (o *oracle) forbids(r reasoner.Request) (forbidden, fails bool) {
	forbidden, _, _, fails = o.votes(r, "forbid", "")
	return forbidden || o.ask("data.builtin.forbid", inputOf(r, false)).value == true, fails
}

func (o *oracle) holds(r reasoner.Request, role string) bool {
	held, _ := o.ask("data.builtin.held", inputOf(reasoner.Request{User: r.User, Groups: r.Groups, Namespace: r.Namespace}, false)).value.([]any)
	return slices.Contains(held, any(role))
}

func (o *oracle) possessed(r reasoner.Request) bool {
	return slices.ContainsFunc(o.statements, func(s statement) bool {
		return strings.HasPrefix(s.path[2], "permissions") && globMatches(s.element, r.Action) &&
			globMatches(s.path[len(s.path)-1], r.Object)
	})
}

// decide needs every context key that a policy reads and has no default for.
func (o *oracle) decide(r reasoner.Request) reasoner.Reason {
	if slices.ContainsFunc(r.Roles, func(role string) bool { return !o.holds(r, role) }) {
		return reasoner.Error
	}
	forbidden, forbidFails := o.forbids(r)
	own := r
	own.DelegateTo = ""
	permits, denies, governs, fails := o.votes(own, "permit", "")
	if r.DelegateTo != "" {
		barred, barFails := o.forbids(
			reasoner.Request{
				User:      r.DelegateTo,
				Action:    r.Action,
				Object:    r.Object,
				Namespace: r.Namespace,
				Context:   r.Context,
			},
		)
		reason := o.decide(own)
		delegates := false
		permits, denies, delegates, fails = o.votes(
			r,
			"delegable",
			fmt.Sprint(" with data.proviso.permitted as ", reason == reasoner.Granted),
		)
		asks := slices.ContainsFunc(o.laws, func(l law) bool {
			return globMatches(l.action, r.Action) && globMatches(l.object, r.Object) &&
				strings.Contains(strings.Join(l.bodies["delegable"], ""), "permitted")
		})
		forbidden = forbidden || barred
		governs = governs || delegates
		fails = fails || barFails || asks && reason == reasoner.Error
	} else if o.rbac {
		permits = permits || o.ask("data.builtin.permit", inputOf(r, true)).value == true
	}
	switch {
	case fails || forbidFails:
		return reasoner.Error
	case forbidden:
		return reasoner.Forbidden
	case permits && denies:
		return reasoner.Contradiction
	case permits:
		return reasoner.Granted
	case governs || o.rbac && o.possessed(r):
		return reasoner.NoGrant
	}
	return reasoner.Ungoverned
}

func (o *oracle) permits(r reasoner.Request) bool { return o.decide(r) == reasoner.Granted }
