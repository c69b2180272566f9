package reasoner_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
)

// The requests that are asked: every name that a world may use, and names that none does.
var (
	askedUsers      = append([]string{"root", "svc-9", "zed", "zz"}, worldUsers...)
	askedActions    = []string{"read", "write", "zap"}
	askedObjects    = []string{"a", "b", "docs/x", "docs/secret", "docs/y", "y/secret", "zzz"}
	askedNamespaces = []string{"", "n1", "n2", "n9"}
)

func drawContext(t *rapid.T) map[string]any {
	return map[string]any{
		"amount": rapid.SampledFrom([]int{0, 3, 5, 6, 7, 10, 11}).Draw(t, "amount"),
		"flag":   rapid.Bool().Draw(t, "flag"),
		"peer":   rapid.SampledFrom([]string{"u1", "u2", "u3", "x", "2"}).Draw(t, "peer"),
	}
}

func drawRequest(t *rapid.T) reasoner.Request {
	pick := func(from []string) string { return rapid.SampledFrom(from).Draw(t, "part") }
	r := reasoner.Request{
		User: pick(
			append(worldUsers, askedUsers...),
		),
		Action:    pick(askedActions),
		Object:    pick(askedObjects),
		Namespace: pick(askedNamespaces),
		Context:   drawContext(t),
	}
	switch rapid.IntRange(0, 7).Draw(t, "extra") {
	case 5:
		r.Groups = []string{pick(worldGroups)}
	case 6:
		r.Roles = []string{pick(worldRoles)}
	case 7:
		r.DelegateTo = pick(askedUsers)
	}
	return r
}

// everyRequest returns each user with each action, object and namespace, under contexts that take turns.
func everyRequest(t *rapid.T) []reasoner.Request {
	contexts := rapid.SliceOfN(rapid.Custom(drawContext), 5, 5).Draw(t, "contexts")
	var all []reasoner.Request
	for _, user := range askedUsers {
		for _, action := range askedActions {
			for _, object := range askedObjects {
				for _, namespace := range askedNamespaces {
					all = append(
						all,
						reasoner.Request{
							User:      user,
							Action:    action,
							Object:    object,
							Namespace: namespace,
							Context:   contexts[len(all)%len(contexts)],
						},
					)
				}
			}
		}
	}
	return all
}

func TestDecisionsAgreeWithPlainOPA(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, premises)
		r := w.load(t)
		o := newOracle(t, w)
		for range 30 {
			request := drawRequest(t)
			want := o.decide(request)
			decided, err := r.Decide(t.Context(), request)
			proved, _ := r.Prove(t.Context(), request)
			if decided.Reason != want || proved.Reason != want || (err != nil) != (want == reasoner.Error) ||
				proved.Proof.Holds != (want == reasoner.Granted) {
				t.Fatalf(
					"%+v: decided %s (%v) and proved %s, want %s",
					request,
					decided.Reason,
					err,
					proved.Reason,
					want,
				)
			}
			for _, role := range proved.WouldGrant {
				then := w
				then.add(statement{path: []string{"users", request.User, "roles"}, element: role})
				if request.Roles == nil && !newOracle(t, then).permits(request) {
					t.Fatalf("%+v: %s would not grant it", request, role)
				}
			}
		}
	})
}

func TestMissingContextIsUnknown(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, premises)
		for i := range w.laws {
			w.laws[i].defaultAmount = false
		}
		r := w.load(t)
		o := newOracle(t, w)
		for range 10 {
			whole := drawRequest(t)
			partial := whole
			partial.Context = maps.Clone(whole.Context)
			for _, key := range rapid.SliceOfN(rapid.SampledFrom([]string{"amount", "flag", "peer"}), 1, 3).Draw(t, "missing") {
				delete(partial.Context, key)
			}
			d, _ := r.Prove(t.Context(), partial)
			got := truthOf(d.Permitted())
			switch {
			case d.Reason == reasoner.NeedsContext:
				got = o.satisfies(whole, d.Condition)
			case d.Reason == reasoner.Error && w.opaque():
				got = maybe
			}
			if want := truthOf(o.permits(whole)); got != want && (got != maybe || !w.opaque()) {
				t.Fatalf(
					"%+v is %s (%s%s), and with %v it is %s",
					partial,
					d.Reason,
					d.Condition,
					d.Error,
					whole.Context,
					o.decide(whole),
				)
			}
		}
	})
}

// label returns the name under which listings and diffs speak of a user.
func label(user string, named map[string]bool) string {
	if named[user] {
		return user
	}
	return "*"
}

// namedUsers returns the users that facts name, and those that a result does.
func namedUsers(listed []string, worlds ...world) map[string]bool {
	named := map[string]bool{}
	for _, w := range worlds {
		for user := range w.document()["users"].(map[string]any) {
			named[user] = true
		}
	}
	for _, user := range listed {
		named[user] = true
	}
	return named
}

func TestListingsAgreeWithPlainOPA(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, premises)
		r := w.load(t)
		o := newOracle(t, w)
		one := drawRequest(t)
		requests := everyRequest(t)
		for _, q := range []reasoner.Query{{}, {Action: one.Action, Object: one.Object}, {User: one.User}, {User: one.User, Object: one.Object, Namespace: one.Namespace}} {
			listing, err := r.Access(t.Context(), q)
			if err != nil {
				t.Fatal(err)
			}
			var users []string
			seen := map[string]bool{}
			for _, line := range listing.Access {
				key := fmt.Sprint(line.User, line.Permission)
				users = append(users, line.User)
				if seen[key] {
					t.Fatalf("%+v is listed twice", line)
				}
				seen[key] = true
			}
			named := namedUsers(append(users, q.User), w)
			for _, request := range requests {
				fits := func(asked, name string) bool { return asked == "" || asked == name }
				if !fits(q.User, request.User) || !fits(q.Action, request.Action) || !fits(q.Object, request.Object) ||
					!fits(q.Namespace, request.Namespace) {
					continue
				}
				got := no
				for _, line := range listing.Access {
					if line.User == label(request.User, named) {
						got = max(got, o.states(line.Permission, line.Except, line.Condition, request))
					}
				}
				if got != truthOf(o.permits(request)) && got != maybe {
					t.Fatalf(
						"%+v is %s, and the listing for %+v is\n%s",
						request,
						o.decide(request),
						q,
						spell(listing.Access),
					)
				}
			}
		}
	})
}

func spell[T any](list []T) string {
	var text strings.Builder
	for _, item := range list {
		fmt.Fprintf(&text, "%+v\n", item)
	}
	return text.String()
}

func TestCheckAgreesWithPlainOPA(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, premises)
		files := w.files()
		o := newOracle(t, w)
		maps.Copy(
			files,
			mapFS(
				map[string]string{
					"rules.yaml": "constraints: [{id: apart, exclusive_roles: [r1, r2]}]\nexpect: [{action: write, object: a, only: [u1]}]\n",
				},
			),
		)
		t.Logf("workspace:\n%v", w)
		r, err := reasoner.Load(files)
		if err != nil {
			t.Fatal(err)
		}
		report, err := r.Check(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		found := map[string][]string{}
		for _, f := range report.Findings {
			found[f.Rule] = append(found[f.Rule], append(f.Users, "")...)
			if f.Rule == reasoner.Undecided && !w.opaque() {
				t.Fatalf("needlessly undecided: %+v", f)
			}
			checkWitness(t, o, r, f)
		}
		named := namedUsers(slices.Concat(slices.Collect(maps.Values(found))...), w)
		for _, request := range everyRequest(t) {
			reason := o.decide(request)
			for rule, broken := range map[string]bool{
				"contradiction":      reason == reasoner.Contradiction,
				"expectation":        reason == reasoner.Granted && request.Action == "write" && request.Object == "a" && request.User != "u1",
				"separation-of-duty": o.holds(request, "r1") && o.holds(request, "r2"),
			} {
				if broken &&
					!slices.Contains(
						slices.Concat(found[rule], found[reasoner.Undecided]),
						label(request.User, named),
					) {
					t.Fatalf("%+v shows a %s, and the findings are\n%s", request, rule, spell(report.Findings))
				}
			}
			if reason == reasoner.Contradiction && report.Consistent != nil && *report.Consistent ||
				reason == reasoner.Ungoverned && o.possessed(request) && report.Complete {
				t.Fatalf("%+v is %s in a workspace called sound", request, reason)
			}
		}
	})
}

func checkWitness(t *rapid.T, o *oracle, r *reasoner.Reasoner, f reasoner.Finding) {
	want, pinned := map[string]reasoner.Reason{
		"contradiction": reasoner.Contradiction, "expectation": reasoner.Granted, "gap": reasoner.Ungoverned, "policy-error": reasoner.Error,
	}[f.Rule]
	if f.Witness == nil {
		if pinned && f.Rule != "gap" {
			t.Fatalf("no witness: %+v", f)
		}
		return
	}
	d, _ := r.Decide(t.Context(), *f.Witness)
	switch {
	case pinned && (d.Reason != want || len(f.Witness.Context) != 2 && o.decide(*f.Witness) != want),
		f.Rule == "separation-of-duty" && (!o.holds(*f.Witness, "r1") || !o.holds(*f.Witness, "r2")),
		(f.Rule == "ineffective-grant" || f.Rule == "unreachable-permission") && d.Permitted():
		t.Fatalf("the witness %+v is %s, and %s to plain OPA: %+v", f.Witness, d.Reason, o.decide(*f.Witness), f)
	}
}

func TestDiffAgreesWithPlainOPA(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		before := drawWorld(t, premises)
		after := before.edited(t)
		sides := [2]*reasoner.Reasoner{before.load(t), after.load(t)}
		oracles := [2]*oracle{newOracle(t, before), newOracle(t, after)}
		d, err := reasoner.Compare(t.Context(), sides[0], sides[1])
		if err != nil {
			t.Fatal(err)
		}
		if len(d.Undecided) > 0 && !before.opaque() && !after.opaque() {
			t.Fatalf("needlessly undecided:\n%s", spell(d.Undecided))
		}
		// Without a required key the plain oracle has no answer, and Decide is tested against it elsewhere.
		permits := func(side int, r reasoner.Request) bool {
			if r.Context["amount"] == nil {
				decision, _ := sides[side].Decide(t.Context(), r)
				return decision.Permitted()
			}
			return oracles[side].permits(r)
		}
		var users []string
		for has, groups := range [][]reasoner.Group{slices.Concat(d.Lost, d.Delegation.Lost), slices.Concat(d.Gained, d.Delegation.Gained), d.Undecided} {
			for _, g := range groups {
				users = append(users, g.Users...)
				for _, p := range g.Permissions {
					if p.Witness != nil && (!permits(has, *p.Witness) || permits(1-has, *p.Witness)) {
						t.Fatalf("the witness %+v of %+v shows nothing", p.Witness, p)
					}
				}
				if slices.ContainsFunc(g.Because, func(line string) bool { return !slices.Contains(d.Change, line) }) {
					t.Fatalf("%q are not among %q", g.Because, d.Change)
				}
			}
		}
		named := namedUsers(users, before, after)
		recipient := rapid.SampledFrom(askedUsers).Draw(t, "recipient")
		for i, request := range everyRequest(t) {
			moved := [2][]reasoner.Group{d.Lost, d.Gained}
			if i%3 == 0 && namedUsers(nil, before)[recipient] == namedUsers(nil, after)[recipient] {
				request.DelegateTo = recipient
				moved = [2][]reasoner.Group{d.Delegation.Lost, d.Delegation.Gained}
			}
			if i%7 == 0 {
				request.Context = maps.Clone(request.Context)
				delete(request.Context, "amount")
			}
			for has := range 2 {
				stated := func(groups []reasoner.Group) (most truth) {
					for _, g := range groups {
						for _, p := range g.Permissions {
							if slices.Contains(g.Users, label(request.User, named)) {
								most = max(most, oracles[has].states(p.Permission, p.Except, p.Condition, request))
							}
						}
					}
					return most
				}
				missed := permits(has, request) && !permits(1-has, request) &&
					stated(slices.Concat(moved[has], d.Undecided)) == no
				// A gained pattern may cover what the user had before; a lost one may not cover what is kept.
				invented := request.Context["amount"] != nil && stated(moved[has]) == yes &&
					(!permits(has, request) || has == 0 && permits(1, request))
				if missed || invented {
					t.Fatalf(
						"%+v goes from %t to %t, and the lines of side %d are\n%s",
						request,
						permits(0, request),
						permits(1, request),
						has,
						spell(moved[has]),
					)
				}
			}
		}
	})
}

// A premise in the exact fragment must not leave a doubt behind, such as that it might fail.
func TestEachExactPremiseIsExact(t *testing.T) {
	for _, p := range premises {
		body := strings.NewReplacer("ROLE", "r1", "NUMBER", "5", "V", "v").Replace(p.rego)
		w := world{laws: []law{{id: "p", action: "*", object: "*", bodies: map[string][]string{"permit": {body}}}}}
		w.add(statement{path: []string{"users", "u1", "roles"}, element: "r1"})
		w.add(statement{path: []string{"users", "u1", "attributes", "level"}, value: 5})
		r, err := reasoner.Load(w.files())
		if err != nil {
			t.Fatal(err)
		}
		listing, _ := r.Access(t.Context(), reasoner.Query{})
		for _, line := range listing.Access {
			if !p.opaque && (strings.Contains(line.Condition, "p permit") || strings.Contains(line.Condition, "`")) {
				t.Errorf("%s becomes %s", body, line.Condition)
			}
		}
	}
}

func TestAWorkspaceDoesNotDifferFromItself(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t, premises)
		shuffled := w
		shuffled.statements = rapid.Permutation(w.statements).Draw(t, "order")
		d, err := reasoner.Compare(t.Context(), w.load(t), shuffled.load(t))
		if err != nil {
			t.Fatal(err)
		}
		if n := len(
			slices.Concat(d.Gained, d.Lost, d.Undecided, d.Delegation.Gained, d.Delegation.Lost),
		) + len(
			d.Findings,
		) + len(
			d.Change,
		); n > 0 {
			t.Fatalf("%+v", d)
		}
	})
}

func TestProofsRestOnTheFactsThatTheyCite(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		from := premises
		if rapid.Bool().Draw(t, "monotone") {
			from = slices.DeleteFunc(slices.Clone(premises), func(p premise) bool { return !p.monotone })
		}
		w := drawWorld(t, from)
		r := w.load(t)
		tested := 0
		for _, request := range everyRequest(t) {
			if d, _ := r.Decide(
				t.Context(),
				request,
			); !d.Permitted() && request.Namespace != "" ||
				tested > 12 && d.Permitted() {
				continue
			}
			d, _ := r.Prove(t.Context(), request)
			if request.Action == "write" {
				d, _ = r.ProveAll(t.Context(), request)
			}
			leaves := w.cited(t, d.Proof)
			if !d.Permitted() || slices.ContainsFunc(w.laws, func(l law) bool { return !l.monotone }) {
				continue
			}
			tested++
			if !newOracle(t, leaves).permits(request) {
				t.Fatalf("%+v is not permitted by its leaves alone:\n%s", request, spellProof(d.Proof, ""))
			}
		}
	})
}

// cited checks each leaf of a proof, and returns the world of the facts among them.
func (w world) cited(t *rapid.T, root *reasoner.Proof) world {
	leaves := world{laws: w.laws, rbac: w.rbac}
	var visit func(*reasoner.Proof)
	visit = func(p *reasoner.Proof) {
		for _, premise := range p.Premises {
			visit(premise)
		}
		if strings.Contains(p.Claim, "__") || strings.Contains(p.Claim, "proviso.index") || p.Claim == "" {
			t.Fatalf("plumbing shows in\n%s", spellProof(root, ""))
		}
		if p.Kind != "fact" {
			return
		}
		s := w.statements[p.Source.Line-factsStart]
		predicate, rest, _ := strings.Cut(p.Claim, "(")
		if name := strings.TrimSuffix(
			rest,
			")",
		); strings.HasPrefix(predicate, "is_") && predicate != "is_in" &&
			strings.Contains(s.spelling, name) {
			s = statement{path: []string{predicate[3:] + "s", name, "attributes", "declared"}, value: true}
		} else if diff := cmp.Diff(
			s.spelling,
			p.Claim,
		); diff != "" ||
			p.Source.File != "facts.rego" {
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
