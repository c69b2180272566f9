package answer

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// This file looks for the inputs nearest to a denied one that OPA permits. It sets a few fields free, keeps
// the rest, and has the solver fill them in: each field alone, then each pair, and then as few as still do.

// Nearby is an input that is permitted, with how it differs from the one that was denied.
type Nearby struct {
	Input   ast.Value
	Changes []Change
}

const (
	mostNearby = 3
	// patience bounds the search, which is only advice.
	patience = 2 * time.Second
)

var inputVar = logic.Var{Name: "input", Type: logic.JSON}

type search struct {
	Question
	ctx     context.Context
	permits *logic.Formula
	fields  [][]string
	found   []Nearby
}

// Nearest returns a few inputs that are permitted and differ from the question's in the fewest places that it found.
func (q Question) Nearest(ctx context.Context, denial *proof.Node) []Nearby {
	ctx, cancel := context.WithTimeout(ctx, min(patience, q.Entry.Limit()))
	defer cancel()
	m, followed := q.meaning(ctx, logic.Variable(inputVar))
	if !followed || m.permits == logic.False {
		return nil
	}
	s := &search{Question: q, ctx: ctx, permits: m.permits}
	for _, field := range m.permits.Fields(inputVar) {
		s.fields = append(s.fields, field.Path)
	}
	slices.SortFunc(s.fields, slices.Compare)
	for _, field := range s.fields {
		s.try(field)
	}
	if s.fewest() > 1 {
		s.tryFewest()
	}
	for i := 0; i < len(s.fields) && s.fewest() > 2; i++ {
		for _, other := range s.fields[i+1:] {
			s.try(s.fields[i], other)
		}
	}
	if s.found == nil {
		s.solve(s.permits, func(values logic.Assignment) ast.Value { return values[inputVar] })
	}
	return s.best(blamed(denial))
}

func (s *search) fewest() int {
	least := 1 << 30
	for _, one := range s.found {
		least = min(least, len(one.Changes))
	}
	return least
}

// best returns the smallest changes, first those that mend the nearest miss. One that drops a field
// or gives it another type comes after the others.
func (s *search) best(blamed []ast.Ref) []Nearby {
	least := s.fewest()
	oddities := func(n Nearby) (count int) {
		for _, c := range n.Changes {
			if c.isOdd() {
				count += 2
			}
			overlaps := func(path ast.Ref) bool { return path.HasPrefix(c.Path) || c.Path.HasPrefix(path) }
			if !slices.ContainsFunc(blamed, overlaps) {
				count++
			}
		}
		return count
	}
	best := slices.DeleteFunc(s.found, func(n Nearby) bool { return len(n.Changes) > least })
	slices.SortStableFunc(best, func(a, b Nearby) int { return cmp.Compare(oddities(a), oddities(b)) })
	return best[:min(len(best), mostNearby)]
}

// tryFewest sets all fields free, and then puts back each that a permit does not need.
func (s *search) tryFewest() {
	// A field that holds others would set them all free.
	free := slices.DeleteFunc(slices.Clone(s.fields), func(field []string) bool {
		return slices.ContainsFunc(s.fields, func(other []string) bool { return isBelow(other, field) })
	})
	for _, field := range slices.Clone(free) {
		fewer := slices.DeleteFunc(slices.Clone(free), func(other []string) bool { return slices.Equal(other, field) })
		if s.ctx.Err() == nil && logic.Possible(s.ctx, s.permits.Bind(inputVar, withFree(s.Input, nil, fewer, false))) {
			free = fewer
		}
	}
	s.try(free...)
}

func isBelow(path, above []string) bool {
	return len(path) > len(above) && slices.Equal(path[:len(above)], above)
}

// try looks for values of some fields, at first of the types that they have.
func (s *search) try(free ...[]string) {
	for _, keepTypes := range []bool{true, false} {
		if s.ctx.Err() != nil {
			return
		}
		input := withFree(s.Input, nil, free, keepTypes)
		filled := func(values logic.Assignment) (whole ast.Value) {
			whole = s.Input
			for _, field := range free {
				if !slices.ContainsFunc(free, func(other []string) bool { return isBelow(field, other) }) {
					whole = opa.Put(whole, field, values[varOf(field, opa.Find(s.Input, field), keepTypes)])
				}
			}
			return whole
		}
		if s.solve(s.permits.Bind(inputVar, input), filled) {
			return
		}
	}
}

// solve keeps an input for which a formula holds and that OPA permits, and reports whether there is one.
func (s *search) solve(f *logic.Formula, inputOf func(logic.Assignment) ast.Value) bool {
	model, verdict := logic.FindModel(s.ctx, f, func(m logic.Model) bool { return s.confirms(inputOf(m.Values)) })
	if verdict != logic.Witnessed {
		return false
	}
	input := restore(s.Input, inputOf(model.Values), s.confirms)
	if !slices.ContainsFunc(s.found, func(other Nearby) bool { return equal(other.Input, input) }) {
		s.found = append(s.found, Nearby{Input: input, Changes: changes(ast.InputRootRef, s.Input, input)})
	}
	return true
}

func (s *search) confirms(input ast.Value) bool {
	a, err := Question{s.Entry, input, s.Assumed}.Decide(s.ctx)
	return input != nil && err == nil && a.Permits
}

func varOf(field []string, now ast.Value, keepType bool) logic.Var {
	v := logic.Var{Name: "input." + strings.Join(field, "\x00"), Type: logic.JSON}
	if keepType && now != nil {
		v.Type = logic.Constant(now).Kinds()
		if v.Type&logic.Boolean != 0 {
			v.Type = logic.Boolean
		}
		v.Type &= logic.JSON
	}
	return v
}

// withFree returns the term of the value at a path of the input, with a variable for each free field in it.
func withFree(value ast.Value, at []string, free [][]string, keepTypes bool) *logic.Term {
	var keys []string
	for _, field := range free {
		if slices.Equal(field, at) {
			return logic.Variable(varOf(at, value, keepTypes))
		}
		if isBelow(field, at) {
			keys = append(keys, field[len(at)])
		}
	}
	if keys == nil {
		return logic.Constant(value)
	}
	keys = append(keys, keysOf(value)...)
	slices.Sort(keys)
	var entries []logic.Entry
	for _, key := range slices.Compact(keys) {
		member := withFree(memberOf(value, key), append(slices.Clip(at), key), free, keepTypes)
		entries = append(entries, logic.When(logic.Is(member, logic.Present), logic.One(logic.String(key), member))...)
	}
	return logic.ObjectOf(entries)
}
