package revision_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/revision"
)

const sampleChange = "\ufeff# Emma joins.\r\n\r\n" +
	"⊕ holds(emma, \"a \\\" # b\")  # her role\r\n" +
	"  -is_user(tom)\r\n" +
	"⊖ policy P2 # too strict\r\n" +
	"+ policy new policies/no#1.rego"

func TestParseChange(t *testing.T) {
	at := func(line int) facts.Source { return facts.Source{File: "c", Line: line} }
	want := revision.Change{
		{
			Add:    true,
			Fact:   facts.Fact{Kind: facts.Holds, Subject: "emma", Name: `a " # b`, Source: at(3)},
			Source: at(3),
		},
		{Fact: facts.Fact{Kind: facts.IsUser, Subject: "tom", Source: at(4)}, Source: at(4)},
		{Policy: "P2", Source: at(5)},
		{Add: true, Policy: "new policies/no#1.rego", Source: at(6)},
	}
	got, err := revision.ParseChange("c", []byte(sampleChange))
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("error %v; steps (-want +got):\n%s", err, diff)
	}
}

func TestParseChangeReportsEveryLine(t *testing.T) {
	_, err := revision.ParseChange("c", []byte("holds(a, b)\n+\n+ is_user(ok)\n+ policy\n- policy \"P\n+ hold(a, b)\n"))
	if err == nil {
		t.Fatal("no error")
	}
	want := []string{
		"c:1: a step starts with",
		"c:2: the sign stands alone",
		"c:4: the policy is not named",
		"c:5: cannot read the quoted",
		"c:6: ",
	}
	got := strings.Split(err.Error(), "\n")
	if len(got) != len(want) {
		t.Fatalf("got %q", got)
	}
	for i := range want {
		if !strings.HasPrefix(got[i], want[i]) {
			t.Errorf("got %q, want it to start with %q", got[i], want[i])
		}
	}
}

func TestChangeInverse(t *testing.T) {
	change, err := revision.ParseChange("c", []byte("+ holds(a, b)\n- is_user(c)\n- policy P\n"))
	if err != nil {
		t.Fatal(err)
	}
	if inverse, err := change[:2].Inverse(); err != nil || inverse.String() != "+ is_user(c)\n- holds(a, b)\n" {
		t.Errorf("got %q, %v", inverse, err)
	}
	if _, err := change.Inverse(); err == nil || !strings.HasPrefix(err.Error(), "c:3: cannot invert") {
		t.Errorf("got %v", err)
	}
}

func FuzzParseChange(f *testing.F) {
	examples, _ := filepath.Glob("../rego/finance/changes/*.change")
	for _, name := range examples {
		raw, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(raw)
	}
	f.Add([]byte(sampleChange))
	f.Add([]byte("+ has(a, b, {\"c\": [1, \"#\"]})\n- policy \"e\\u0301\\n\"\n+ member(group:a, b)"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		change, err := revision.ParseChange("c", raw)
		if err != nil {
			return
		}
		again, err := revision.ParseChange("c", []byte(change.String()))
		if diff := cmp.Diff(change, again, cmpopts.IgnoreTypes(facts.Source{})); err != nil || diff != "" {
			t.Errorf("%q does not parse back: %v\n%s", change, err, diff)
		}
	})
}
