package theory

import (
	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

func addComparisons(all map[string]translation) {
	for builtin, rel := range map[*ast.Builtin]logic.Relation{
		ast.Equal:         logic.Equal,
		ast.NotEqual:      logic.Unequal,
		ast.LessThan:      logic.Less,
		ast.LessThanEq:    logic.AtMost,
		ast.GreaterThan:   logic.Greater,
		ast.GreaterThanEq: logic.AtLeast,
	} {
		all[builtin.Name] = func(args []*logic.Term) *logic.Term {
			return logic.Bool(logic.Test(args[0], rel, args[1]))
		}
	}
	for _, t := range typeNames {
		all["is_"+t.name] = func(args []*logic.Term) *logic.Term { return logic.Bool(logic.Is(args[0], t.kinds)) }
	}
	all[ast.TypeNameBuiltin.Name] = typeName
	all[ast.Member.Name] = func(args []*logic.Term) *logic.Term { return logic.Bool(logic.Contains(args[1], args[0])) }
	all[ast.MemberWithKey.Name] = func(args []*logic.Term) *logic.Term {
		return logic.Bool(logic.Test(logic.Index(args[2], args[0]), logic.Equal, args[1]))
	}
}

var typeNames = []struct {
	name  string
	kinds logic.Type
}{
	{"null", logic.Null},
	{"boolean", logic.Boolean},
	{"number", logic.Number},
	{"string", logic.Text},
	{"array", logic.Array},
	{"object", logic.Object},
	{"set", logic.Set},
}

func typeName(args []*logic.Term) *logic.Term {
	var cases []logic.Entry
	for _, t := range typeNames {
		cases = append(cases, logic.When(logic.Is(args[0], t.kinds), logic.One(nil, logic.String(t.name)))...)
	}
	return logic.Choose(cases)
}
