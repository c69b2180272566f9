package reasoner_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/proviso/proviso/reasoner"
)

type everydayEdit struct {
	moves string // gain, loss or none
	sides map[string]files
}

func readEverydayEdits(t *testing.T) map[string]everydayEdit {
	t.Helper()
	archive, err := txtar.ParseFile("testdata/edits.txtar")
	if err != nil {
		t.Fatal(err)
	}
	shared := archive.Files[0]
	edits := map[string]everydayEdit{}
	for _, file := range archive.Files[1:] {
		parts := strings.Split(file.Name, "/")
		name := parts[0]
		if edits[name].sides == nil {
			edits[name] = everydayEdit{parts[1], map[string]files{"old": {shared.Name: string(shared.Data)}, "new": {}}}
		}
		edits[name].sides[parts[2]][parts[3]] = string(file.Data)
	}
	return edits
}

func TestEverydayEditsAreDecided(t *testing.T) {
	edits := readEverydayEdits(t)
	for _, name := range slices.Sorted(maps.Keys(edits)) {
		t.Run(name, func(t *testing.T) {
			edit := edits[name]
			before := edit.sides["old"]
			d, err := reasoner.Compare(t.Context(), before.load(t), before.with(edit.sides["new"]).load(t))
			if err != nil {
				t.Fatal(err)
			}
			if len(d.Undecided) > 0 {
				t.Errorf("undecided:\n%s", spell(d.Undecided))
			}
			if (len(d.Gained) > 0) != (edit.moves == "gain") || (len(d.Lost) > 0) != (edit.moves == "loss") {
				t.Errorf("want %s; gained:\n%slost:\n%s", edit.moves, spell(d.Gained), spell(d.Lost))
			}
			if strings.HasSuffix(name, "hire") && len(d.Findings) > 0 {
				t.Errorf("a hire has new findings:\n%s", spell(d.Findings))
			}
		})
	}
}
