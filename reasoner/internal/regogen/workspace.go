package regogen

import "pgregory.net/rapid"

// ContextDeclaration is what the METADATA of a policy says of the context that [PolicyRule] reads.
const ContextDeclaration = "{amount: number, flag: boolean, peer: string, ip: string, at: string, version: string}"

var workspaceMonotone = grammar{
	"text": {
		`input.user`, `input.object`, `input.object`, `input.action`, `input.namespace`, `input.context.peer`,
	},
	"user":   {`input.user`, `input.user`, `input.user`, `input.context.peer`, `"u1"`},
	"amount": {`input.context.amount`},
	"flag":   {`input.context.flag`},
	"atom": {
		`<flag>`,
		`rbac.holds(<user>, <role>)`,
		`rbac.holds(<user>, <role>)`,
		`rbac.holds(input.user, <role>)`,
		`rbac.granted(input.user, input.action, input.object)`,
		`rbac.granted(input.user, "read", "a")`,
		`rbac.possesses(<role>, input.action, input.object)`,
		`rbac.is_user(<user>)`,
		`rbac.is_in(<user>, "it")`,
		`<role> in data.facts.users[<user>].roles`,
		`<user> in data.facts.groups.g1.members`,
		`count(rbac.roles_of(input.user)) > <small>`,
	},
	"test": {`some $s in rbac.roles_of(input.user); rbac.possesses($s, input.action, input.object); <test+>`},
	"str":  {`data.facts.users[<user>].attributes.department`, `data.facts.objects[input.object].attributes.owner`},
	"num":  {`data.facts.users[<user>].attributes.level`},
	"set":  {`rbac.roles_of(input.user)`},
	"delegation": {
		`data.proviso.permitted`,
		`data.proviso.permitted; <recipient>`,
		`<recipient>; <test>`,
	},
	"recipient": {
		`rbac.is_user(input.delegate_to)`, `rbac.holds(input.delegate_to, <role>)`, `input.delegate_to != input.user`,
	},
}

var workspaceFull = grammar{
	"ip":        {`input.context.ip`},
	"time":      {`input.context.at`},
	"version":   {`input.context.version`},
	"attribute": {`"level"`, `"department"`, `"teams"`},
	"atom": {
		`rbac.holds(<str>, <str>)`,
		`rbac.holds(<any>, <role>)`,
		`rbac.holds(<user>, <role>) == false`,
		`rbac.granted(<user>, <str>, <str>)`,
		`rbac.granted(<str>, input.action, input.object)`,
		`rbac.possesses(<str>, <str>, <str>)`,
		`rbac.is_user(<str>)`,
		`rbac.is_in(<str>, <str>)`,
	},
	"test": {
		`some $s, $u in data.facts.users; $u.attributes.level <order> <num>; <test+>`,
		`$u := data.facts.users[<str>]; not $u.attributes[<attribute>] == <any>`,
	},
	"any": {
		`data.facts.users[<user>].attributes[<attribute>]`,
		`object.get(data.facts.users, [<user>, "attributes", <attribute>], <scalar>)`,
		`data.facts.objects[<str>].attributes.owner`,
		`data.facts.users[<str>].attributes[<attribute>]`,
	},
	"strs": {`data.facts.users[<user>].attributes.teams`, `data.facts.users[<user>].roles`},
	"num":  {`object.get(input.context, "amount", 0)`},
	"set":  {`rbac.roles_of(<str>)`, `{$s | some $s, $u in data.facts.users; <role> in $u.roles}`},
	"obj": {
		`{$s: $u.attributes.level | some $s, $u in data.facts.users}`,
		`{$u.attributes.department: count($s) | some $s, $u in data.facts.users}`,
	},
}

var workspaceGrammars = [...]grammar{
	Monotone: merged(constants, monotone, workspaceMonotone).withLeaves(),
	Exact:    merged(constants, monotone, workspaceMonotone, exact).withLeaves(),
	Full:     merged(constants, monotone, workspaceMonotone, exact, full, workspaceFull).withLeaves(),
}

// PolicyRule draws a permit, forbid or delegable rule of a Proviso policy. It reads the request, the role library,
// and the attributes level, department and teams of users and owner of objects.
func PolicyRule(t *rapid.T, name string, fragment Fragment) Rule {
	if name == "delegable" {
		return workspaceGrammars[fragment].rule(t, name, "delegation")
	}
	return workspaceGrammars[fragment].rule(t, name, "test")
}
