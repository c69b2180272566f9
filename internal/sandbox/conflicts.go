package sandbox

import "github.com/open-policy-agent/opa/v1/ast"

// DetectConflicts prepares a compiler for evaluations that do not use OPA's index of rules.
//
// Without the index, OPA overlooks that the definitions of a rule such as limits["send"] have different
// values, and stops at the first. With it, as in stock OPA, two values are an error. It overlooks them
// because of the key in the rule's head, which says nothing that the head's reference does not.
func DetectConflicts(compiler *ast.Compiler) {
	dropKeys := func(c *ast.Compiler) *ast.Error {
		for _, module := range c.Modules {
			ast.WalkRules(module, func(rule *ast.Rule) bool {
				if rule.Head.RuleKind() == ast.SingleValue && len(rule.Head.Ref()) > 1 && rule.Head.Ref().IsGround() {
					rule.Head.Key = nil
				}
				return false
			})
		}
		return nil
	}
	compiler.WithStageAfterID(ast.StageCheckTypes, ast.CompilerStageDefinition{
		Name:       "DropKeys",
		MetricName: "drop_keys",
		Stage:      dropKeys,
	})
}
