package edit

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner/facts"
)

func TestRandomEdits(t *testing.T) {
	mixes := [][]string{
		{".yaml"}, {".json"}, {".rego"}, {".csv"}, {".csv", ".rego", ".yaml", ".rego", ".json", ".csv"},
	}
	for _, formats := range mixes {
		t.Run(strings.Join(formats, ""), rapid.MakeCheck(func(t *rapid.T) {
			contents := files{}
			chunks := map[string][]chunk{}
			taken := map[string]bool{}
			for i, format := range formats {
				name := fmt.Sprint(i, format)
				contents[name], chunks[name] = someFile(t, format, taken)
			}
			// Later rounds edit what earlier ones wrote.
			touched := map[string]bool{}
			for range 3 {
				before := maps.Clone(contents)
				editRandomly(t, contents, touched)
				for name, list := range chunks {
					wantUntouched(t, before[name], contents[name], list, touched)
				}
			}
		}))
	}
}

func editRandomly(t *rapid.T, contents files, touched map[string]bool) {
	w := load(t, contents)
	e := someEdit(t, w.State)
	want, err := w.State.With(e.Add, e.Remove)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := Prepare(w, e)
	if err != nil {
		t.Fatalf("%v\nedit: %v\nin %s", err, e, contents)
	}
	maps.Copy(contents, changed(plan))
	if diff := cmp.Diff(spelled(want), spelled(load(t, contents).State)); diff != "" {
		t.Fatalf("facts (-want +got):\n%s", diff)
	}
	for _, f := range slices.Concat(e.Add, e.Remove) {
		touched[f.Subject] = true
		if f.Kind == facts.Member || f.Kind == facts.GroupMember {
			touched[f.Name] = true
		}
	}
}

// spelled lists the facts, with each group that has members declared.
func spelled(s *facts.State) map[string]bool {
	all := map[string]bool{}
	for f := range s.All() {
		all[f.String()] = true
		if f.Kind == facts.Member || f.Kind == facts.GroupMember {
			all[facts.Declaration(facts.Groups, f.Name).String()] = true
		}
	}
	return all
}

func someEdit(t *rapid.T, s *facts.State) (e Edit) {
	dropRatings := rapid.Bool().Draw(t, "drop ratings")
	groupsWithMembers := map[string]bool{}
	slots := map[facts.Fact]bool{}
	for range rapid.IntRange(0, 5).Draw(t, "additions") {
		for _, f := range someFact(t) {
			if !slots[slot(f)] {
				slots[slot(f)] = true
				e.Add = append(e.Add, f)
			}
		}
	}
	for _, f := range slices.AppendSeq(slices.Clone(e.Add), s.All()) {
		groupsWithMembers[f.Name] = groupsWithMembers[f.Name] || f.Kind == facts.Member || f.Kind == facts.GroupMember
	}
	share := rapid.IntRange(0, 4).Draw(t, "share removed")
	for f := range s.All() {
		drop := rapid.IntRange(1, 4).Draw(t, "drop") <= share
		switch {
		case f.Kind == facts.Ratings:
			drop = dropRatings
		case f.Kind == facts.IsGroup && groupsWithMembers[f.Subject]:
			drop = false
		case f.Value != "" && slots[slot(f)]:
			drop = true
		case drop && f.Kind == facts.UserAttribute && rapid.Bool().Draw(t, "new value"):
			fresh := f
			fresh.Value = someValue.Draw(t, "value")
			e.Add = append(e.Add, fresh)
		}
		if drop {
			e.Remove = append(e.Remove, f)
		}
	}
	return e
}

func wantUntouched(t *rapid.T, before, after string, chunks []chunk, touched map[string]bool) {
	if strings.Count(before, "# note\n") != strings.Count(after, "# note\n") {
		t.Fatalf("a comment was lost from\n%s\nin\n%s", before, after)
	}
	rest := after
	for _, c := range chunks {
		if touched[c.subject] {
			continue
		}
		var found bool
		_, rest, found = strings.Cut(rest, "\n"+c.text)
		if !found {
			t.Fatalf("%q changed or moved, from\n%s\nto\n%s", c.text, before, after)
		}
	}
}
