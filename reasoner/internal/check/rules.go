package check

import (
	"slices"

	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// The ids of the rules.
const (
	Contradiction         = "contradiction"
	Gap                   = "gap"
	SeparationOfDuty      = "separation-of-duty"
	Expectation           = "expectation"
	GuardRemoved          = "guard-removed"
	RoleCycle             = "role-cycle"
	Undecided             = "undecided"
	PolicyError           = "policy-error"
	KubernetesPath        = "kubernetes-path"
	MissingAttribute      = "missing-attribute"
	UndefinedName         = "undefined-name"
	IneffectiveGrant      = "ineffective-grant"
	DeadPolicy            = "dead-policy"
	LiteralStar           = "literal-star"
	UnnamedOnly           = "unnamed-only"
	UnreachablePermission = "unreachable-permission"
	SimilarNames          = "similar-names"
	TargetError           = "target-error"
	NotRead               = "not-read"
	OutsideSource         = "outside-source"
	DeadRule              = "dead-rule"
	UndefinedData         = "undefined-data"
	FailsOpen             = "fails-open"
	SubsumedRule          = "subsumed-rule"
	UnusedRole            = "unused-role"
	RedundantFact         = "redundant-fact"
)

// Rule is one kind of finding.
type Rule struct {
	ID    string
	Level Level
	// Summary is a title. Help says when the rule is broken, and is its row in docs/analysis.md.
	Summary, Help string
	// start is nil for a rule whose findings come from the checks of other rules.
	start func(*analysis.Analysis, Workspace) checker
}

// rules lists every check, in the order in which findings of one level are reported. An entry without an id passes
// on findings that name their own rule: those about Kubernetes and those of the readers.
var rules = []Rule{
	{
		ID:      Contradiction,
		Level:   Error,
		Summary: "One policy permits what an exclusive one denies",
		Help:    "Some request is permitted by one policy and denied by an exclusive one, and no forbid applies.",
		start:   contradictions,
	},
	{
		ID:      Gap,
		Level:   Error,
		Summary: "No policy that can permit governs a permission",
		Help:    "No policy that can permit governs a permission that an object declares or a role possesses.",
		start:   gaps,
	},
	{
		ID:      SeparationOfDuty,
		Level:   Error,
		Summary: "A user breaks a constraint",
		Help: "In some namespace, a user holds more of a constraint's roles, or is permitted more of its " +
			"permissions, than it allows.",
		start: separations,
	},
	{
		ID:      Expectation,
		Level:   Error,
		Summary: "An expected decision is not made",
		Help:    "An `expect` entry fails.",
		start:   expectations,
	},
	{
		ID:      GuardRemoved,
		Level:   Error,
		Summary: "A change drops a constraint or an expectation",
		Help: "A change removes or weakens a constraint or an expectation, and breaks it. A warning if the change " +
			"only drops it.",
		start: removedGuards,
	},
	{
		ID:      RoleCycle,
		Level:   Error,
		Summary: "Inheritance loops",
		Help:    "Inheritance loops. Queries still answer.",
		start:   cycles,
	},
	{
		ID:      Undecided,
		Level:   Error,
		Summary: "A fault could be neither shown nor ruled out",
		Help:    "A contradiction, constraint or expectation could be neither shown nor ruled out.",
	},
	{
		ID:      PolicyError,
		Level:   Error,
		Summary: "A policy fails on some requests",
		Help: "A rule fails on the facts, so that requests are denied by an error. A warning if it takes odd " +
			"context. In an OPA policy, a rule has two values for some input.",
		start: policyErrors,
	},
	{
		ID:      TargetError,
		Level:   Error,
		Summary: "A target does not load",
		Help:    "One of several targets does not load. The others are checked.",
	},
	{
		ID:      NotRead,
		Level:   Warning,
		Summary: "A file that may bear on access was not read",
		Help:    "A file has the marks of a format that holds access, or feeds a target that was not rendered.",
	},
	{
		ID:      OutsideSource,
		Level:   Warning,
		Summary: "A base or chart is outside the repository",
		Help:    "A file refers to a base or chart that the repository does not hold.",
	},
	{
		ID:      KubernetesPath,
		Level:   Warning,
		Summary: "A change lets somebody act as a stronger identity",
		Help: "A change opens a path by which a Kubernetes identity can act as a stronger one, or makes the end of " +
			"one stronger.",
		start: newPaths,
	},
	{start: kubernetesRisks},
	{
		ID:      MissingAttribute,
		Level:   Warning,
		Summary: "A forbid passes over those who lack an attribute",
		Help:    "A forbid reads an attribute that some lack, or whose type varies, so it passes them over.",
		start:   missingAttributes,
	},
	{
		ID:      UndefinedName,
		Level:   Warning,
		Summary: "A name is used and defined nowhere",
		Help:    "A role is used and defined nowhere, or a denial is expected of a misspelled user.",
		start:   undefinedNames,
	},
	{
		ID:      IneffectiveGrant,
		Level:   Warning,
		Summary: "A grant never takes effect",
		Help:    "Somebody has a grant and no request of theirs within it is permitted.",
		start:   ineffectiveGrants,
	},
	{
		ID:      DeadPolicy,
		Level:   Warning,
		Summary: "A policy never applies",
		Help:    "No rule of a policy ever holds.",
		start:   deadPolicies,
	},
	{
		ID:      LiteralStar,
		Level:   Warning,
		Summary: "A rule takes a name with * for a pattern",
		Help:    "A rule compares the action or object with a name that has `*`, which in Rego is no wildcard.",
		start:   literalStars,
	},
	{
		ID:      UnnamedOnly,
		Level:   Warning,
		Summary: "A policy governs a resource and not its named objects",
		Help: "A policy governs a Kubernetes resource such as `secrets`, and not `secrets/*`, which the " +
			"manifests grant with it.",
		start: unnamedOnly,
	},
	{
		ID:      UnreachablePermission,
		Level:   Warning,
		Summary: "Nobody can use a declared permission",
		Help:    "Nobody is permitted a declared permission.",
		start:   unreachablePermissions,
	},
	{start: readerWarnings},
	{start: changedRoleRefs},
	{start: undeclaredAccounts},
	{
		ID:      SimilarNames,
		Level:   Warning,
		Summary: "Two names look alike",
		Help:    "Two names differ only by case or by characters that do not show.",
		start:   similarNames,
	},
	{
		ID:      FailsOpen,
		Level:   Warning,
		Summary: "A missing or mistyped field turns a denial into a permit",
		Help:    "In an OPA policy, leaving a field of the input out, or giving it another type, lifts a denial.",
	},
	{
		ID:      UndefinedData,
		Level:   Warning,
		Summary: "A policy reads data that nothing defines",
		Help:    "An OPA policy reads a part of `data` that is neither a rule nor in a file.",
	},
	{
		ID:      DeadRule,
		Level:   Warning,
		Summary: "A definition of a rule never holds",
		Help:    "In an OPA policy, a body holds on no input.",
	},
	{
		ID:      SubsumedRule,
		Level:   Note,
		Summary: "A definition of a rule adds nothing",
		Help:    "In an OPA policy, a body holds only where another body of its rule does.",
	},
	{
		ID:      UnusedRole,
		Level:   Note,
		Summary: "Nobody holds a role",
		Help:    "No user or group holds a role, not even through a senior role.",
		start:   unusedRoles,
	},
	{
		ID:      RedundantFact,
		Level:   Note,
		Summary: "A fact adds nothing",
		Help:    "A user, group or role also has a role or grant by another way.",
		start:   redundantFacts,
	},
}

// Rules returns the rules that have an id.
func Rules() []Rule {
	return slices.DeleteFunc(slices.Clone(rules), func(rule Rule) bool { return rule.ID == "" })
}
