package cases

import (
	"context"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Listing is the cases in which an entry permits.
type Listing struct {
	Cases, Undecided []Case
	// Schema is the place of the schema that the inputs were taken to fit, if there is one.
	Schema facts.Source
}

// Permitted lists at most so many cases in which an input that contains a part is permitted. The part may be nil.
func Permitted(ctx context.Context, p *Policy, part ast.Object, limit int) Listing {
	m, err := p.meaning(ctx)
	if err != nil {
		return Listing{Undecided: []Case{{Doubt: err}}}
	}
	given := newPartialInput(part)
	permits := func(w Witness) bool { return m.decide(ctx, w).Permits }
	f := newFinder(ctx, []*meaning{m}, limit)
	f.ask(question{
		holds:   given.settle(m.grants),
		unless:  logic.False,
		within:  logic.And(given.contained, given.settle(logic.Without(m.admitted, m.fails))),
		confirm: permits,
	})
	listing := Listing{Schema: m.schema}
	for _, found := range f.ways {
		c := Case{Condition: found.Condition, Witness: found.witness}
		if c.Witness == nil {
			listing.Undecided = append(listing.Undecided, c)
		} else {
			listing.Cases = append(listing.Cases, c)
		}
	}
	if len(f.ways) > 0 {
		return listing
	}
	if w := m.counterexample(ctx, given, permits); w != nil {
		listing.Undecided = []Case{{Witness: w, Doubt: contradiction(w)}}
	}
	return listing
}

// partialInput is a part of an input. An object in it may have more fields; any other value is whole.
type partialInput struct {
	leaves []leaf
	// contained is the condition under which an input has the part.
	contained *logic.Formula
}

type leaf struct {
	path  ast.Ref
	place *logic.Term
	value *ast.Term
}

func newPartialInput(part ast.Object) *partialInput {
	given := &partialInput{contained: logic.True}
	if part != nil {
		given.add(nil, logic.Variable(inputVar), part)
	}
	return given
}

func (p *partialInput) add(path ast.Ref, place *logic.Term, object ast.Object) {
	if object.Len() == 0 && path != nil {
		p.contained = logic.And(p.contained, logic.Is(place, logic.Object))
	}
	object.Foreach(func(key, value *ast.Term) {
		field := logic.Index(place, logic.Constant(key.Value))
		if inner, isObject := value.Value.(ast.Object); isObject {
			p.add(path.Append(key), field, inner)
			return
		}
		p.leaves = append(p.leaves, leaf{path.Append(key), field, value})
		p.contained = logic.And(p.contained, logic.Test(field, logic.Equal, logic.Constant(value.Value)))
	})
}

// settle returns what is left of a formula for the inputs that contain the part.
func (p *partialInput) settle(f *logic.Formula) *logic.Formula {
	for _, l := range p.leaves {
		f = f.Replace(l.place, logic.Constant(l.value.Value))
	}
	return f.Given(p.contained)
}

// counterexample cross-examines the verdict that no input with a part shows something.
func (m *meaning) counterexample(ctx context.Context, given *partialInput, shows func(Witness) bool) *Witness {
	for input := range samples(ctx, []*meaning{m}, nil) {
		for _, l := range given.leaves {
			input = withField(input, l.path, l.value)
		}
		if w := (Witness{Input: input}); shows(w) && fits(logic.And(given.contained, m.admitted), input) {
			return &w
		}
	}
	return nil
}
