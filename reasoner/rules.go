package reasoner

import "github.com/proviso/proviso/reasoner/internal/check"

// The ids of the rules in [Rules], as [Finding.Rule] has them.
const (
	RuleContradiction         = check.Contradiction
	RuleGap                   = check.Gap
	RuleSeparationOfDuty      = check.SeparationOfDuty
	RuleExpectation           = check.Expectation
	RuleGuardRemoved          = check.GuardRemoved
	RuleRoleCycle             = check.RoleCycle
	RuleUndecided             = check.Undecided
	RulePolicyError           = check.PolicyError
	RuleKubernetesPath        = check.KubernetesPath
	RuleMissingAttribute      = check.MissingAttribute
	RuleUndefinedName         = check.UndefinedName
	RuleIneffectiveGrant      = check.IneffectiveGrant
	RuleDeadPolicy            = check.DeadPolicy
	RuleLiteralStar           = check.LiteralStar
	RuleUnnamedOnly           = check.UnnamedOnly
	RuleUnreachablePermission = check.UnreachablePermission
	RuleSimilarNames          = check.SimilarNames
	RuleTargetError           = check.TargetError
	RuleNotRead               = check.NotRead
	RuleOutsideSource         = check.OutsideSource
	RuleFailsOpen             = check.FailsOpen
	RuleUndefinedData         = check.UndefinedData
	RuleDeadRule              = check.DeadRule
	RuleSubsumedRule          = check.SubsumedRule
	RuleUnusedRole            = check.UnusedRole
	RuleRedundantFact         = check.RedundantFact
)

// Rule describes one kind of finding.
type Rule struct {
	ID string
	// Level is the gravest that its findings can have.
	Level Level
	// Summary is a title, with no full stop.
	Summary string
	// Help says when the rule is broken, in sentences of Markdown.
	Help string
}

// Rules returns the rules that every workspace is checked against, the gravest first. A finding can also come from
// the reader of a format, as a [Reasoner.Notices] entry with a rule, or be a [KubernetesRisk], which describes itself.
func Rules() []Rule {
	var all []Rule
	for _, rule := range check.Rules() {
		all = append(all, Rule{ID: rule.ID, Level: levels[rule.Level], Summary: rule.Summary, Help: rule.Help})
	}
	return all
}

// FindRule returns the one of [Rules] that has an id.
func FindRule(id string) (Rule, bool) {
	for _, rule := range Rules() {
		if rule.ID == id {
			return rule, true
		}
	}
	return Rule{}, false
}
