package workload

import "fmt"

const everything = `governs: {"*": ["*"]}`

// policy returns a written policy, with the keys of its METADATA's custom part.
func policy(name, custom, rules string) Files {
	return Files{"policies/" + name + ".rego": fmt.Sprintf(
		"# METADATA\n# title: %[1]s\n# custom: {%s}\npackage policies.%[1]s\n\n%[3]s\n", name, custom, rules)}
}

const library = "import data.proviso.rbac\n\n"

const throughEachRole = library + `permit if {
	some role in rbac.roles_of(input.user)
	rbac.possesses(role, input.action, input.object)
}`

// withoutBuiltin leaves the written policy as the only way to a permit.
var withoutBuiltin = Files{"proviso.yaml": "rbac: false\n"}

// Granted permits what roles do, by one call of the library.
func Granted() Files {
	return withoutBuiltin.With(policy("granted", `governs: {"data/*": [read]}`,
		library+"permit if rbac.granted(input.user, input.action, input.object)"))
}

// EachRole permits what roles do, by asking the library about each.
func EachRole() Files {
	return withoutBuiltin.With(policy("each_role", `governs: {"data/*": [read]}`, throughEachRole))
}

// Bystanders returns policies that each govern an object for which nobody asks.
func Bystanders(n int) Files {
	files := make([]Files, n)
	for i := range files {
		files[i] = policy(fmt.Sprint("other", i), fmt.Sprintf("governs: {other/%d: [read]}", i),
			fmt.Sprintf("%spermit if rbac.holds(input.user, %q)", library, Role(i)))
	}
	return Files{}.With(files...)
}

// Suspension forbids everything to the users who are [Suspended], and gives them that attribute.
func (s Standard) Suspension() Files {
	return policy("suspension", everything, "forbid if data.facts.users[input.user].attributes.suspended == true").
		With(Files{"attributes.yaml": "users:\n" + s.eachSuspended("  %s: {attributes: {suspended: true}}\n")})
}

func (s Standard) eachSuspended(format string) string {
	return repeat(s.Users, func(u int) string {
		if !Suspended(u) {
			return ""
		}
		return fmt.Sprintf(format, User(u))
	})
}

// Auditors lets the holders of the first role read every object.
func Auditors() Files {
	return policy("auditors", everything,
		fmt.Sprintf("%spermit if {\n\tinput.action == %q\n\trbac.holds(input.user, %q)\n}", library, Action, Role(0)))
}

// Exclusive permits what roles do and denies all else, so that a check must show that the two agree.
func Exclusive() Files {
	return policy("exclusive", everything+", exclusive: true", throughEachRole)
}
