package facts_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner/facts"
)

func written(t *testing.T, file string, lines ...string) (list []facts.Fact) {
	t.Helper()
	for i, line := range lines {
		f, err := facts.Parse(line)
		if err != nil {
			t.Fatal(err)
		}
		f.Source = facts.Source{File: file, Line: i + 1}
		list = append(list, f)
	}
	return list
}

func TestFactsKeepTheirFirstPlace(t *testing.T) {
	state, err := facts.NewState(
		written(t, "a", "holds(tom, x)", "holds(bob, x)"),
		written(t, "b", "holds(bob, x)", "holds(tom, y)", "is_user(tom)"),
	)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for f := range state.All() {
		got = append(got, fmt.Sprint(f, f.Source))
	}
	want := []string{
		"is_user(bob) a:2",
		"holds(bob, x) a:2",
		"is_user(tom) b:3",
		"holds(tom, x) a:1",
		"holds(tom, y) b:2",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestTwoValuesNameBothPlaces(t *testing.T) {
	_, err := facts.NewState(written(t, "a", "is_in(bob, it)"), written(t, "b", "is_in(bob, it)", "is_in(bob, hr)"))
	if want := "b:2: is_in(bob, hr) conflicts with is_in(bob, it) at a:1; keep one of them"; err == nil ||
		err.Error() != want {
		t.Errorf("got %v", err)
	}
}

// set is the oracle for a state.
type set map[facts.Fact]bool

func (s set) declared() set {
	all := maps.Clone(s)
	for f := range s {
		all[facts.Declaration(f.Kind.About(), f.Subject)] = true
	}
	return all
}

func (s set) without(other set) []facts.Fact {
	return slices.DeleteFunc(slices.Collect(maps.Keys(s)), func(f facts.Fact) bool { return other[f] })
}

func TestStatesAgreeWithSets(t *testing.T) {
	some := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) facts.Fact {
		f := facts.Fact{
			Kind: rapid.SampledFrom(
				[]facts.Kind{facts.IsUser, facts.Holds, facts.Member, facts.Inherits},
			).Draw(
				t,
				"kind",
			),
			Subject: rapid.StringMatching("[ab]").Draw(t, "subject"),
		}
		if f.Kind != facts.IsUser {
			f.Name = rapid.StringMatching("[a-h]").Draw(t, "name")
		}
		return f
	}), 0, 60)
	anyOrder := []cmp.Option{
		cmpopts.EquateEmpty(),
		cmpopts.SortSlices(func(a, b facts.Fact) bool { return a.String() < b.String() }),
	}
	rapid.Check(t, func(t *rapid.T) {
		same := func(want, got []facts.Fact) {
			if diff := cmp.Diff(want, got, anyOrder...); diff != "" {
				t.Fatal(diff)
			}
		}
		first := some.Draw(t, "first")
		model := set{}
		for _, f := range first {
			model[f] = true
		}
		state, err := facts.NewState(first)
		for range 3 {
			if err != nil {
				t.Fatal(err)
			}
			before := state
			was := model.declared()
			add := some.Draw(t, "add")
			remove := some.Draw(t, "remove")
			for _, f := range remove {
				delete(model, f)
			}
			for _, f := range add {
				model[f] = true
			}
			state, err = before.With(add, remove)
			same(was.without(nil), slices.Collect(before.All()))
			same(model.declared().without(nil), slices.Collect(state.All()))
			removed, added := facts.Difference(before, state)
			same(was.without(model.declared()), removed)
			same(model.declared().without(was), added)
		}
	})
}
