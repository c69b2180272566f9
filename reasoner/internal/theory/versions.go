package theory

import (
	"fmt"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

// version has a value for a text that semver.compare takes.
var version = &logic.Function{
	Name:     "version",
	Operands: []logic.Type{logic.Text},
	Result:   logic.TrueValue,
	Parses:   true,
	Compute: func(args []ast.Value) *logic.Term {
		result, _ := compute(ast.SemVerCompare, []ast.Value{args[0], args[0]})
		return logic.Only(logic.Const(!result.Failed), logic.Bool(logic.True))
	},
	Propose: func([]*logic.Term, []ast.Value, ast.Value) [][]ast.Value {
		return at(1, 0, ast.String("1.0.0"), ast.String("other"))
	},
}

func addVersions(all map[string]translation) {
	compare := function(ast.SemVerCompare)
	compare.Operands = []logic.Type{logic.Text, logic.Text}
	compare.Parses = true
	compare.Defined = func(args []*logic.Term) *logic.Formula {
		first := logic.Is(logic.Apply(version, args[0]), logic.Present)
		return logic.And(first, logic.Is(logic.Apply(version, args[1]), logic.Present))
	}
	compare.Axiom = versionOrder
	compare.Propose = proposeVersions
	all[ast.SemVerCompare.Name] = calling(compare)
}

// versionTest reads a call as a comparison of an unknown version with a known one.
type versionTest struct {
	call, unknown *logic.Term
	known         ast.Value
	flipped       bool
}

func versionTestOf(call *logic.Term) versionTest {
	_, args := call.Call()
	if args[0].Known() {
		return versionTest{call, args[1], args[0].Value(), true}
	}
	return versionTest{call, args[0], args[1].Value(), false}
}

// is tests how the unknown version compares with the known one.
func (v versionTest) is(rel logic.Relation) *logic.Formula {
	if v.flipped {
		rel = rel.Flip()
	}
	return logic.Test(v.call, rel, logic.Int(0))
}

// versionOrder says that the result is a sign, and that what is above one version is above all lower ones.
func versionOrder(call *logic.Term, others []*logic.Term) *logic.Formula {
	signs := logic.Constant(ast.NewSet(ast.InternedTerm(-1), ast.InternedTerm(0), ast.InternedTerm(1)))
	parts := []*logic.Formula{implies(logic.Is(call, logic.Present), logic.Contains(signs, call))}
	for _, other := range others {
		a := versionTestOf(call)
		b := versionTestOf(other)
		if a.known == nil || b.known == nil || a.unknown.ID() != b.unknown.ID() {
			continue
		}
		order, _ := compute(ast.SemVerCompare, []ast.Value{a.known, b.known})
		switch sign, ok := integer(logic.Constant(order.Value)); {
		case !ok:
		case sign == 0:
			for _, rel := range []logic.Relation{logic.Less, logic.Equal, logic.Greater} {
				parts = append(parts, implies(a.is(rel), b.is(rel)))
			}
		case sign < 0:
			parts = append(parts, implies(a.is(logic.AtMost), b.is(logic.Less)))
		default:
			parts = append(parts, implies(b.is(logic.AtMost), a.is(logic.Less)))
		}
	}
	return logic.And(parts...)
}

func proposeVersions(args []*logic.Term, _ []ast.Value, _ ast.Value) [][]ast.Value {
	for i, arg := range args {
		spelled, ok := text(arg)
		if !ok {
			continue
		}
		var major, minor, patch int
		_, _ = fmt.Sscanf(spelled, "%d.%d.%d", &major, &minor, &patch) // What does not scan stays zero.
		near := []ast.Value{arg.Value()}
		for _, v := range [][3]int{
			{major, minor, patch + 1}, {major, minor, patch - 1}, {major, minor - 1, 9},
			{major - 1, 9, 9}, {major + 1, 0, 0},
		} {
			near = append(near, ast.String(fmt.Sprintf("%d.%d.%d", v[0], v[1], v[2])))
		}
		return at(2, 1-i, append(near, ast.String(spelled+"-rc.1"), ast.String("0.0.1"))...)
	}
	low := ast.String("1.0.0")
	high := ast.String("2.0.0")
	return [][]ast.Value{{low, low}, {low, high}, {high, low}}
}
