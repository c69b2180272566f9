package regogen

import (
	"encoding/json"
	"maps"
	"slices"

	"pgregory.net/rapid"
)

var ordinaryOnly = grammar{
	"text":    {`input.user.name`, `input.method`, `input.object`, `input.path[<small>]`, `data.config.owner`},
	"amount":  {`input.amount`, `input.user.level`, `data.config.limit`},
	"flag":    {`input.flag`},
	"ip":      {`input.ip`},
	"time":    {`input.at`},
	"version": {`input.version`},
	"field":   {`"flag"`, `"amount"`, `"roles"`, `"user"`, `"labels"`, `"absent"`},
	"atom": {
		`<flag>`,
		`<role> in input.roles`,
		`input.path == [<name>, <str>]`,
		`input.labels[<key>]`,
		`is_array(<any>)`,
		`is_object(<any>)`,
	},
	"test": {
		`input.roles[_] == <str>`,
		`input.items[_].size <order> <num>`,
		`data.grants[input.roles[_]][_] == <str>`,
		`some $s; input.path = [<name>, $s]; <test+>`,
		`some $i in input.items; $s := $i.name; $n := $i.size; <test+>`,
		`some $i in input.items; not $i.size <order> <num>`,
		`some $i in input.items; some $s in $i.tags; <test+>`,
		`every $i in input.items { $s := $i.name; <test+> }`,
		`# with input.amount as <num> => # if { <test> }`,
		`not # with input.user as {"name": <str>} => # if { <test> }`,
		`# with input as {"roles": <strs>, "flag": true} => # if { <test> }`,
		`# with data.config.limit as <num> => # if { <test> }`,
		`# with #_limit as <number> => # if { <num> <order> #_limit } ;; #_limit := <num>`,
		`# with lower as upper => # if { lower(<str>) == <str> }`,
	},
	"any": {
		`input[<field>]`,
		`object.get(input, <field>, <scalar>)`,
		`object.get(input, ["user", "level"], <scalar>)`,
		`input.items[<small>]`,
		`input.labels[<str>]`,
	},
	"strs": {`input.roles`, `input.path`, `[$i.name | some $i in input.items]`, `data.grants[<str>]`},
	"nums": {`[$i.size | some $i in input.items]`},
	"set":  {`{$s | some $s in input.roles}`},
	"obj":  {`input.labels`, `{$i.name: $i.size | some $i in input.items}`},
}

var ordinary = merged(constants, monotone, ordinaryOnly, exact, full).withLeaves()

// OrdinaryEntry is the rule that decides in the files of [OrdinaryPolicy].
const OrdinaryEntry = "data.authz.allow"

// OrdinaryPolicy draws the files of an OPA policy that reads [OrdinaryInput] and [OrdinaryData], by name.
// OPA's compiler refuses a few in a hundred.
func OrdinaryPolicy(t *rapid.T) map[string]string {
	rules := make([]Rule, 1+Choose(t, 2))
	for i := range rules {
		rules[i] = ordinary.rule(t, "allow", "test")
	}
	files := Render("", "authz", rules, Style{})
	files["authz.rego"] += Pick(t, "", "\ndefault allow := false\n")
	return files
}

// OrdinaryInput draws an input. Any part of it may be absent or have the wrong type.
func OrdinaryInput(t *rapid.T) map[string]any {
	item := func() any {
		return record(t, map[string]any{"name": name(t), "size": number(t), "tags": list(t, name)})
	}
	return record(t, map[string]any{
		"user":    record(t, map[string]any{"name": name(t), "level": number(t)}),
		"method":  Pick(t, "read", "write", "READ"),
		"object":  Pick(t, "a", "docs/x", "docs/x/y", "y/secret", ""),
		"path":    list(t, name),
		"roles":   list(t, func(t *rapid.T) any { return Pick(t, "r1", "r2", "r3", "r4") }),
		"items":   list(t, func(*rapid.T) any { return item() }),
		"labels":  record(t, map[string]any{"a": number(t), Pick(t, "u1", "read", "it"): number(t)}),
		"amount":  number(t),
		"flag":    Pick(t, true, false),
		"ip":      Pick(t, "10.1.2.3", "10.200.0.1", "192.168.1.7", "2001:db8::1", "10.0.0.0/8", "nowhere"),
		"at":      Pick(t, "2026-01-01T00:00:00Z", "2026-06-15T09:30:00Z", "2027-01-02T17:00:00-05:00", "noon"),
		"version": Pick(t, "1.2.3", "1.10.0", "2.0.0-rc.1", "2.0.0", "v1"),
	})
}

// OrdinaryData draws the data beside a policy.
func OrdinaryData(t *rapid.T) map[string]any {
	return map[string]any{
		"config": record(t, map[string]any{"owner": name(t), "limit": number(t)}),
		"grants": record(t, map[string]any{"r1": list(t, name), "r2": list(t, name), "u1": list(t, name)}),
	}
}

func name(t *rapid.T) any {
	return Pick(t, "u1", "u2", "it", "a", "read", "docs", "docs/x", "r1", "A", "2", "")
}

func number(t *rapid.T) any {
	return Pick[json.Number](t, "5", "0", "1", "2", "6", "7", "10", "11", "-3", "2.5", "-0.5")
}

func wrong(t *rapid.T) any {
	return Pick[any](t, nil, false, true, "it", json.Number("5"), []any{}, []any{"a"}, map[string]any{})
}

func list(t *rapid.T, member func(*rapid.T) any) []any {
	members := make([]any, Choose(t, 4))
	for i := range members {
		members[i] = member(t)
		if Choose(t, 20) == 19 {
			members[i] = wrong(t)
		}
	}
	return members
}

// record leaves out some of the fields, and spoils others.
func record(t *rapid.T, fields map[string]any) map[string]any {
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		switch Choose(t, 12) {
		case 10:
			delete(fields, key)
		case 11:
			fields[key] = wrong(t)
		}
	}
	return fields
}
