package logic_test

import (
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

func TestCondensingKeepsTheMeaning(t *testing.T) {
	vars := []logic.Var{{Name: "a", Type: logic.JSON}, {Name: "b", Type: logic.JSON}}
	values := []ast.Value{
		nil, ast.Null{}, ast.Boolean(false), ast.Number("1"), ast.String("x"), ast.String("y"), ast.String("z"),
	}
	var draw func(t *rapid.T, depth int) *logic.Formula
	draw = func(t *rapid.T, depth int) *logic.Formula {
		subject := logic.Variable(rapid.SampledFrom(vars).Draw(t, "subject"))
		switch choice := rapid.IntRange(0, 4).Draw(t, "choice"); {
		case depth > 0 && choice < 2:
			return logic.And(draw(t, depth-1), logic.Not(draw(t, depth-1)))
		case depth > 0:
			return logic.Or(draw(t, depth-1), draw(t, depth-1))
		case choice < 2:
			return logic.Is(subject, logic.Type(rapid.IntRange(0, int(logic.JSON)).Draw(t, "kinds")))
		}
		return logic.Among(subject, rapid.SliceOfN(rapid.SampledFrom([]string{"x", "y"}), 1, 2).Draw(t, "names")...)
	}
	rapid.Check(t, func(t *rapid.T) {
		f := draw(t, 3)
		condensed := f.Condensed()
		for _, a := range values {
			for _, b := range values {
				given := logic.Bindings{vars[0]: logic.Constant(a), vars[1]: logic.Constant(b)}
				if f.Substitute(given) != condensed.Substitute(given) {
					t.Fatalf("%v and %v differ on %v, %v", f, condensed, a, b)
				}
			}
		}
	})
}
