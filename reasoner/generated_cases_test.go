package reasoner_test

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	opa "github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/internal/regogen"
)

// drawnEntry is a policy as Proviso and as plain OPA have loaded it.
type drawnEntry struct {
	*reasoner.Entry
	plain opa.PreparedEvalQuery
}

func drawEntry(t *rapid.T, data map[string]any) drawnEntry {
	policy := files(regogen.OrdinaryPolicy(t))
	options := []func(*opa.Rego){opa.Query(regogen.OrdinaryEntry), opa.Store(inmem.NewFromObject(data))}
	for name, text := range policy {
		options = append(options, opa.Module(name, text))
	}
	plain, err := opa.New(options...).PrepareForEval(t.Context())
	if err != nil {
		t.Skip(err)
	}
	encoded, _ := json.Marshal(data)
	t.Log(policy, string(encoded))
	all := policy.with(files{"data.json": string(encoded)})
	repository, err := reasoner.Open(mapFS(all), reasoner.WithEntry(regogen.OrdinaryEntry))
	if err != nil {
		t.Fatal(err)
	}
	return drawnEntry{repository.Targets()[0].Entry(), plain}
}

func (e drawnEntry) permits(t *rapid.T, input json.RawMessage) bool {
	value, _ := ast.ValueFromReader(bytes.NewReader(input))
	results, err := e.plain.Eval(t.Context(), opa.EvalParsedInput(value))
	return err == nil && results.Allowed()
}

// TestGeneratedCases holds each case to plain OPA, and looks for inputs that move where no case says so.
func TestGeneratedCases(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := regogen.OrdinaryData(t)
		before := drawEntry(t, data)
		after := drawEntry(t, data)
		moves := func(input json.RawMessage) reasoner.CaseDirection {
			switch was, is := before.permits(t, input), after.permits(t, input); {
			case was == is:
				return reasoner.CaseChanged
			case is:
				return reasoner.CaseGained
			}
			return reasoner.CaseLost
		}
		d, err := reasoner.CompareEntries(t.Context(), before.Entry, after.Entry)
		if err != nil {
			t.Fatal(err)
		}
		reported := []reasoner.CaseDirection{reasoner.CaseChanged}
		for _, c := range d.Cases {
			reported = append(reported, c.Direction)
			if c.Assumes == nil && moves(c.Input) != c.Direction {
				t.Fatalf("OPA does not find %s %s", c.Input, c.Direction)
			}
		}
		for _, g := range d.Undecided {
			reported = append(reported, g.Case.Direction)
			if g.Case.Why != "" {
				return // Nothing was ruled out.
			}
		}
		for range 30 {
			input, _ := json.Marshal(regogen.OrdinaryInput(t))
			if direction := moves(input); !slices.Contains(reported, direction) {
				t.Fatalf("%s is %s, and the diff has only %v", input, direction, reported)
			}
		}
	})
}
