package cases

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/check"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// spoiling is a way in which a field can be wrong.
type spoiling struct {
	value  *ast.Term // nil leaves the field out
	phrase string    // with %s for the field
}

var spoilings = []spoiling{
	{nil, "leaving out %s"},
	{ast.StringTerm("text"), "giving %s a string"},
	{ast.NullTerm(), "making %s null"},
}

// maxRechecked is the size of the largest formula in which a diff looks for fields that newly fail open.
const maxRechecked = 50 * large

// failsOpen finds the fields that turn a denial into a permit when they are left out or have another type.
// They make one finding, as a policy that is written with `not` has many.
func failsOpen(ctx context.Context, m *meaning) []violation {
	if m.since != nil && (m.since.grants.ID() == m.grants.ID() || m.grants.Size() > maxRechecked) {
		return nil
	}
	var found []violation
	var names []string
	prover := logic.NewProver(ctx)
	for _, field := range m.grants.Fields(inputVar) {
		if m.since != nil && !isTestedAnew(field, m.grants, m.since.grants) {
			continue
		}
		for _, spoil := range spoilings {
			v, opens := m.opensWith(ctx, prover, field, spoil)
			if opens {
				found = append(found, v)
				names = append(names, v.key)
				break
			}
		}
	}
	for i := 0; len(found) > 1 && i < len(found); i++ {
		const listed = 5
		others := slices.Concat(names[:i], names[i+1:])
		found[i].message += "; it also fails open on " + wording.List(others, listed)
	}
	return found
}

func (m *meaning) opensWith(
	ctx context.Context, prover logic.Prover, field logic.Field, spoil spoiling,
) (violation, bool) {
	wrong := logic.Constant(valueOf(spoil.value))
	expected := cmp.Or(field.Expected, logic.Present)
	if expected&logic.TrueValue != 0 {
		expected |= logic.Boolean
	}
	if wrong.Kinds()&expected != 0 || !mayOpen(m.grants, field.Term, wrong) {
		return violation{}, false
	}
	// A policy that compares a field with null means to take that.
	if spoil.value != nil && testsFor(m.grants, logic.Test(field.Term, logic.Equal, wrong)) {
		return violation{}, false
	}
	var path ast.Ref
	for _, key := range field.Path {
		path = append(path, ast.StringTerm(key))
	}
	spoiled := func(w Witness) Witness {
		w.Input = withField(w.Input, path, spoil.value)
		return w
	}
	f := newFinder(ctx, []*meaning{m}, 0)
	f.quick = true
	f.prover = prover
	f.ask(question{
		holds:  m.grants.Replace(field.Term, wrong),
		unless: m.grants,
		within: logic.And(m.admitted, m.admitted.Replace(field.Term, wrong), logic.Is(field.Term, expected)),
		confirm: func(w Witness) bool {
			before := m.decide(ctx, w)
			return !before.Permits && !before.Unknown && m.decide(ctx, spoiled(w)).Permits
		},
	})
	if len(f.ways) == 0 || f.ways[len(f.ways)-1].witness == nil {
		return violation{}, false
	}
	w := f.ways[len(f.ways)-1].witness
	name := field.Term.String()
	was, _ := w.Input.Find(path) // The formula gives the field a value.
	return violation{
		rule:    check.FailsOpen,
		level:   check.Warning,
		cause:   m.Ref.String(),
		key:     name,
		message: fmt.Sprintf(spoil.phrase+" permits an input that is denied where it is %s", name, was),
		source:  m.firstRead(ast.InputRootRef.Concat(path)),
		witness: new(spoiled(*w)),
	}, true
}

// mayOpen reports whether a value of a field can make any test pass. If all fail, no more is permitted.
func mayOpen(grants *logic.Formula, field, value *logic.Term) (may bool) {
	eachPart(grants, func(part *logic.Formula) {
		if !may && part.Parts() == nil {
			replaced := part.Replace(field, value)
			// A null that only equals another null in the input is no way round anything.
			passes := replaced == logic.True || value == logic.Undefined && replaced != logic.False
			may = passes && replaced != part && part.ID() != logic.Is(field, logic.Present).ID()
		}
	})
	return may
}

func testsFor(f, test *logic.Formula) bool {
	return hasTest(f, map[uint64]bool{test.ID(): true})
}

// isTestedAnew reports whether a field is in a test that one formula has in more places than another, or in fewer.
func isTestedAnew(field logic.Field, f, other *logic.Formula) (is bool) {
	for _, pair := range [][2]*logic.Formula{{f, other}, {other, f}} {
		beyond := testsBeyond(pair[0], pair[1])
		eachPart(pair[0], func(part *logic.Formula) {
			is = is || beyond[part.ID()] && part.Replace(field.Term, logic.Undefined) != part
		})
	}
	return is
}
