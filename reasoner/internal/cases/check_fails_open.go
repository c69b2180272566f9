package cases

import (
	"cmp"
	"context"
	"fmt"
	"time"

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

// maxPerField is how long the search for one input that fails open may take.
const maxPerField = 500 * time.Millisecond

// failsOpen finds the fields that turn a denial into a permit when they are left out or have another type.
// They make one finding, as a policy that is written with `not` has many.
func failsOpen(ctx context.Context, m *meaning) []violation {
	if m.since != nil && m.since.grants.ID() == m.grants.ID() {
		return nil
	}
	var found []violation
	var names []string
	for _, field := range m.grants.Fields(inputVar) {
		for _, spoil := range spoilings {
			v, opens := m.opensWith(ctx, field, spoil)
			if opens {
				found = append(found, v)
				names = append(names, v.key)
				break
			}
		}
	}
	for i := 0; len(found) > 1 && i < len(found); i++ {
		const listed = 5
		others := append(names[:i:i], names[i+1:]...)
		found[i].message += "; it also fails open on " + wording.List(others, listed)
	}
	return found
}

func (m *meaning) opensWith(ctx context.Context, field logic.Field, spoil spoiling) (violation, bool) {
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
	denied := logic.And(m.admitted, logic.Is(field.Term, expected), logic.Not(m.grants))
	opened := logic.And(m.admitted, m.permits()).Replace(field.Term, wrong)
	// This is a warning, so a question that is hard is passed over.
	quick, stop := context.WithTimeout(ctx, maxPerField)
	defer stop()
	w, _ := findWitness(quick, []*meaning{m}, logic.And(denied, opened), func(w Witness) bool {
		before := m.decide(ctx, w)
		return !before.Permits && !before.Unknown && m.decide(ctx, spoiled(w)).Permits
	})
	if w == nil {
		return violation{}, false
	}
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
			may = replaced != part && replaced != logic.False
		}
	})
	return may
}

func testsFor(f, test *logic.Formula) bool {
	return hasTest(f, map[uint64]bool{test.ID(): true})
}
