package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/reasoner"
)

func TestDiffOfIngressNginx(t *testing.T) {
	corpus := os.Getenv("PROVISO_CORPUS")
	if corpus == "" {
		t.Skip("PROVISO_CORPUS is not set")
	}
	command := exec.CommandContext(t.Context(), "proviso", "diff", "old/", "new/", "--format", "json")
	command.Dir = filepath.Join(corpus, "kubernetes", "ingress-nginx")
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	var diff reasoner.Diff
	if err := json.Unmarshal(out, &diff); err != nil {
		t.Fatal(err)
	}
	for file, groups := range map[string][]reasoner.Group{"gained.tsv": diff.Gained, "lost.tsv": diff.Lost} {
		want, err := os.ReadFile(filepath.Join(command.Dir, file))
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, g := range groups {
			for _, user := range g.Users {
				for _, p := range g.Permissions {
					got = append(got, strings.Join([]string{user, p.Action, p.Object, p.Namespace}, "\t")+"\n")
				}
			}
		}
		if d := cmp.Diff(slices.Sorted(strings.Lines(string(want))), slices.Sorted(slices.Values(got))); d != "" {
			t.Errorf("%s:\n%s", file, d)
		}
	}
}
