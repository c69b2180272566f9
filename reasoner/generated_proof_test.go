package reasoner_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/internal/regogen"
)

func TestProofsRestOnTheFactsThatTheyCite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, regogen.Pick(t, regogen.Monotone, regogen.Full))
		w.statements = slices.DeleteFunc(w.statements, func(s statement) bool { return s.foreign })
		r := w.load(t)
		o, err := newOracle(w)
		if err != nil {
			t.Fatal(err)
		}
		requests := newSampler(t, w)
		for i := range 100 {
			request := requests.request()
			if i >= 10 && !o.decide(request).permits() {
				continue
			}
			prove := r.Prove
			if request.Action == "write" {
				prove = r.ProveAll
			}
			d, _ := prove(t.Context(), request.Request)
			leaves := w.cited(t, d.Proof)
			// That an active role is held is a condition of the request, and no part of its proof.
			monotone := w.fragment == regogen.Monotone && request.Roles == nil
			if d.Permitted() && monotone && !o.withFacts(leaves).decide(request).permits() {
				t.Fatalf("%v is not permitted by its leaves alone:\n%s", request, spellProof(d.Proof, ""))
			}
		}
	})
}

// cited checks each leaf of a proof, and returns the world of the facts among them.
func (w world) cited(t *rapid.T, root *reasoner.Proof) world {
	leaves := world{policies: w.policies, rbac: w.rbac}
	var visit func(*reasoner.Proof)
	visit = func(p *reasoner.Proof) {
		for _, premise := range p.Premises {
			visit(premise)
		}
		if strings.Contains(p.Claim, "__") || strings.Contains(p.Claim, "proviso.index") || p.Claim == "" {
			t.Fatalf("plumbing shows in\n%s", spellProof(root, ""))
		}
		if p.Kind != "fact" || p.Source.File == "guards.yaml" {
			return
		}
		s := w.statements[p.Source.Line-factsStart]
		predicate, rest, _ := strings.Cut(p.Claim, "(")
		name := strings.TrimSuffix(rest, ")")
		if strings.HasPrefix(predicate, "is_") && predicate != "is_in" && strings.Contains(s.spelling, name) {
			s = statement{path: []string{predicate[3:] + "s", name, "attributes", "declared"}, value: true}
		} else if s.spelling != p.Claim || p.Source.File != "facts.rego" {
			t.Fatalf("%v does not say %s", p.Source, p.Claim)
		}
		leaves.add(s)
	}
	visit(root)
	return leaves
}

func spellProof(p *reasoner.Proof, indent string) string {
	mark := map[bool]string{true: "+ ", false: "- "}[p.Holds]
	text := indent + mark + p.Claim + "\n"
	for _, premise := range p.Premises {
		text += spellProof(premise, indent+"  ")
	}
	return text
}
