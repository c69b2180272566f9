package analysis

// Rule describes a rule.
type Rule struct {
	ID            string
	Level         Level
	Summary, Help string
}

// Rules lists the rules.
var Rules = []Rule{
	{"contradiction", Error, "One policy permits what an exclusive one denies", "Some request is permitted by one policy and denied by an exclusive one, and no forbid applies."},
	{"gap", Error, "No policy that can permit governs a permission", "No policy that can permit governs a permission that an object declares or a role possesses."},
	{"separation-of-duty", Error, "A user breaks a constraint", "In some namespace, a user holds more of a constraint's roles, or is permitted more of its permissions, than it allows."},
	{"expectation", Error, "An expected decision is not made", "An `expect` entry fails."},
	{"role-cycle", Error, "Inheritance loops", "Inheritance loops. Queries still answer."},
	{"undecided", Error, "A fault could be neither shown nor ruled out", "A contradiction, constraint or expectation could be neither shown nor ruled out."},
	{"policy-error", Error, "A policy fails on some requests", "A rule fails on the facts, so that requests are denied by an error. A warning if it takes odd context."},
	{"missing-attribute", Warning, "A forbid passes over those who lack an attribute", "A forbid reads an attribute that some lack, or whose type varies, so it passes them over."},
	{"undefined-name", Warning, "A name is used and defined nowhere", "A role is used and defined nowhere, or a denial is expected of a misspelled user."},
	{"ineffective-grant", Warning, "A grant never takes effect", "Somebody has a grant and no request of theirs within it is permitted."},
	{"dead-policy", Warning, "A policy never applies", "No rule of a policy ever holds."},
	{"unnamed-only", Warning, "A policy governs a resource and not its named objects", "A policy governs a Kubernetes resource such as `secrets`, and not `secrets/*`, which the manifests grant with it."},
	{"unreachable-permission", Warning, "Nobody can use a declared permission", "Nobody is permitted a declared permission."},
	{"similar-names", Warning, "Two names look alike", "Two names differ only by case or by characters that do not show."},
	{"unused-role", Note, "Nobody holds a role", "No user or group holds a role, not even through a senior role."},
	{"redundant-fact", Note, "A fact adds nothing", "A user, group or role also has a role or grant by another way."},
}

// KubernetesRisk is the parts of a finding about a Kubernetes binding.
type KubernetesRisk struct {
	Title, Advice            string
	Subject, Role, Namespace string
}
