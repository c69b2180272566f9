package cases

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// contradiction returns the doubt about a verdict that OPA contradicts on an input.
func contradiction(w *Witness) error {
	if decide.PanicOnFault {
		panic(fmt.Sprint("OPA contradicts the analysis on ", w.Input))
	}
	return errors.New("the analysis ruled this out, yet OPA shows it: " + decide.AtFault)
}

// How many inputs of tests one cross-examination takes, and how many it makes up.
const (
	maxTestInputs = 48
	maxMadeUp     = 48
)

// samples yields the whole inputs on which a verdict is put to OPA: those of the owners' tests, and then
// variants of these and of some others, in which fields are left out or given the constants of the rules.
// The fields and constants come from the Rego itself, so that a fault in the analysis cannot hide them.
func samples(ctx context.Context, sides []*meaning, others []ast.Value) iter.Seq[ast.Value] {
	return func(yield func(ast.Value) bool) {
		v := vocabulary{random: rand.New(rand.NewPCG(1, 2))} //nolint:gosec // The same inputs are wanted on each run.
		for _, m := range sides {
			v.learn(m.reached())
		}
		tested := slices.Clone(sides[len(sides)-1].tested())
		v.random.Shuffle(len(tested), reflect.Swapper(tested))
		tested = tested[:min(len(tested), maxTestInputs)]
		starts := slices.Concat(tested, others)
		for i := range len(tested) + maxMadeUp {
			var input ast.Value
			switch {
			case i < len(tested):
				input = tested[i]
			case len(starts) > 0 && i%3 > 0:
				input = v.vary(pick(v.random, starts))
			default:
				input = v.vary(v.invent())
			}
			if ctx.Err() != nil || !yield(input) {
				return
			}
		}
	}
}

// fits reports whether an input may pass a condition, such as that of a schema.
func fits(condition *logic.Formula, input ast.Value) bool {
	return condition.Assign(inputVar, input) != logic.False
}

// vocabulary is what some rules read and what they compare it with.
type vocabulary struct {
	random    *rand.Rand
	fields    []sampleField
	constants []*ast.Term
}

// sampleField is a path into the input, with the constants of the expression that reads it.
type sampleField struct {
	path ast.Ref
	near []*ast.Term
}

func (v *vocabulary) learn(rules []*ast.Rule) {
	for _, rule := range rules {
		ast.WalkExprs(rule, func(expr *ast.Expr) bool {
			var paths []ast.Ref
			var constants []*ast.Term
			ast.WalkTerms(expr, func(term *ast.Term) bool {
				ref, isRef := term.Value.(ast.Ref)
				switch {
				case isRef && ref.HasPrefix(ast.InputRootRef) && len(ref.StringPrefix()) > 1:
					paths = append(paths, ref.StringPrefix()[1:])
				case ast.IsScalar(term.Value):
					constants = append(constants, term)
				}
				return isRef
			})
			for _, path := range paths {
				v.fields = append(v.fields, sampleField{path, constants})
			}
			v.constants = append(v.constants, constants...)
			return false
		})
	}
	v.constants = append(v.constants, ast.BooleanTerm(true), ast.NullTerm(), ast.InternedTerm(1), ast.StringTerm("x"))
}

func pick[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

func (v *vocabulary) valueFor(field sampleField) *ast.Term {
	if len(field.near) > 0 && v.random.IntN(4) > 0 {
		return pick(v.random, field.near)
	}
	if v.random.IntN(4) == 0 {
		return ast.ArrayTerm(pick(v.random, v.constants), pick(v.random, v.constants))
	}
	return pick(v.random, v.constants)
}

// invent gives values to a run of fields, since those that are written together are tested together.
func (v *vocabulary) invent() ast.Value {
	const run = 12
	var input ast.Value = ast.NewObject()
	first := v.random.IntN(len(v.fields) + 1)
	for _, field := range v.fields[max(0, first-run):first] {
		input = withField(input, field.path, v.valueFor(field))
	}
	return input
}

// vary changes one field of an input, or leaves it out.
func (v *vocabulary) vary(input ast.Value) ast.Value {
	if len(v.fields) == 0 {
		return input
	}
	field := pick(v.random, v.fields)
	if v.random.IntN(4) == 0 {
		return withField(input, field.path, nil)
	}
	return withField(input, field.path, v.valueFor(field))
}

// withField returns a copy of an input with a value at a path into it, or with nothing there for nil.
func withField(input ast.Value, path ast.Ref, value *ast.Term) ast.Value {
	return opa.Put(input, opa.Keys(ast.InputRootRef.Concat(path)), valueOf(value))
}
