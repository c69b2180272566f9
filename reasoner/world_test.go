package reasoner_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing/fstest"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/internal/regogen"
)

// This file draws small random workspaces, and edits of them.

// defaultAmount is what a policy with a default sees where a request has no amount.
const defaultAmount = 7

type drawnPolicy struct {
	id             string
	action, object string
	exclusive      bool
	hasDefault     bool
	rules          []regogen.Rule
}

func drawPolicy(t *rapid.T, id string, fragment regogen.Fragment) drawnPolicy {
	p := drawnPolicy{
		id:         id,
		action:     regogen.Pick(t, "*", "*", "read", "write"),
		object:     regogen.Pick(t, append([]string{"*", "*", "*", "*"}, worldObjects...)...),
		hasDefault: regogen.Choose(t, 6) == 5,
	}
	for range regogen.Pick(t, 1, 1, 2) {
		name := "permit"
		if fragment != regogen.Monotone {
			name = regogen.Pick(t, "permit", "permit", "permit", "permit", "permit", "forbid", "forbid", "delegable")
		}
		p.rules = append(p.rules, regogen.PolicyRule(t, name, fragment))
	}
	p.exclusive = p.has("permit") && regogen.Choose(t, 3) == 2
	return p
}

func (p drawnPolicy) has(name string) bool {
	return slices.ContainsFunc(p.rules, func(r regogen.Rule) bool { return r.Name == name })
}

func (p drawnPolicy) files(style regogen.Style) files {
	const layout = "# METADATA\n# custom:\n#   governs: {%q: [%q]}\n#   exclusive: %t\n#   context: %s\n"
	header := fmt.Sprintf(layout, p.object, p.action, p.exclusive, regogen.ContextDeclaration)
	if p.hasDefault {
		header += fmt.Sprintf("#   defaults: {amount: %d}\n", defaultAmount)
	}
	return regogen.Render(header, "policies."+p.id, p.rules, style)
}

// world is a workspace in a form that the oracle can read without the code under test.
type world struct {
	fragment   regogen.Fragment
	statements []statement
	policies   []drawnPolicy
	style      regogen.Style
	rbac       bool
	// drawForeign draws a Kubernetes or a Casbin fact, if the world has those.
	drawForeign func(*rapid.T) statement
}

// quietly draws without a line in the log for each choice.
func quietly[T any](t *rapid.T, draw func(*rapid.T) T) T {
	return rapid.Custom(func(t *rapid.T) func() T {
		value := draw(t)
		return func() T { return value }
	}).Draw(t, "drawn")()
}

func drawWorld(t *rapid.T, fragment regogen.Fragment) world {
	return quietly(t, func(t *rapid.T) world {
		w := world{fragment: fragment, rbac: regogen.Choose(t, 4) > 0}
		if fragment != regogen.Monotone {
			w.drawForeign = regogen.Pick(t, nil, nil, nil, nil, drawKubernetesRule, drawCasbinRow)
		}
		for _, s := range rapid.SliceOfN(rapid.Custom(w.drawStatement), 3, 16).Draw(t, "facts") {
			w.add(s)
		}
		for i := range regogen.Pick(t, 1, 1, 1, 1, 2, 2, 2, 3, 0) {
			w.policies = append(w.policies, drawPolicy(t, fmt.Sprint("p", i), fragment))
		}
		return w
	})
}

func (w world) drawStatement(t *rapid.T) statement {
	if w.drawForeign != nil && regogen.Choose(t, 3) == 2 {
		return w.drawForeign(t)
	}
	return drawStatement(t, w.fragment == regogen.Full)
}

// add states a fact, in the place of one that it repeats or conflicts with.
func (w *world) add(s statement) {
	w.statements = append(slices.DeleteFunc(slices.Clone(w.statements), func(other statement) bool {
		return slices.Equal(other.path, s.path) && other.element == s.element
	}), s)
}

// edited returns the world after one or two random changes.
func (w world) edited(t *rapid.T) world {
	w.policies = slices.Clone(w.policies)
	for n := range regogen.Pick(t, 1, 1, 2) {
		switch kind := regogen.Choose(t, 16); {
		case kind < 3:
			w.add(w.drawStatement(t))
		case kind < 5 && len(w.statements) > 1:
			i := regogen.Choose(t, len(w.statements))
			w.statements = slices.Delete(slices.Clone(w.statements), i, i+1)
		case kind == 5:
			w.rbac = !w.rbac
		case kind == 6 || len(w.policies) == 0:
			w.policies = append(w.policies, drawPolicy(t, fmt.Sprint("q", n), w.fragment))
		case kind == 7:
			w.policies = w.policies[1:]
		case kind == 8:
			w.policies[0].hasDefault = !w.policies[0].hasDefault
		case kind == 9:
			w.style.Reordered = true
		default:
			p := &w.policies[regogen.Choose(t, len(w.policies))]
			p.rules = slices.Clone(p.rules)
			i := regogen.Choose(t, len(p.rules))
			p.rules[i] = p.rules[i].Edited(t)
		}
	}
	return w
}

// factsStart is the line of facts.rego on which the first statement stands.
const factsStart = 2

// guards are what check has to hold every world to.
const guards = `constraints: [{id: apart, exclusive_roles: [r1, r2]}]
expect: [{action: write, object: a, only: [u1]}]
`

func (w world) files() files {
	all := foreignFiles(w.statements)
	all["facts.rego"] = "package facts\n"
	for _, s := range w.statements {
		if !s.foreign {
			all["facts.rego"] += s.rego() + "\n"
		}
	}
	all["proviso.yaml"] = fmt.Sprintln("rbac:", w.rbac)
	all["guards.yaml"] = guards
	for _, p := range w.policies {
		maps.Copy(all, p.files(w.style))
	}
	return all
}

// archive returns the files as a txtar archive, in a folder.
func (f files) archive(folder string) string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(f)) {
		fmt.Fprintf(&text, "-- %s/%s --\n%s", folder, name, f[name])
	}
	return text.String()
}

// load skips the few worlds that are refused. TestGeneratedPolicies sees to it that they are few.
func (w world) load(t *rapid.T) *reasoner.Reasoner {
	written := w.files()
	t.Log("\n" + written.archive("workspace"))
	r, err := reasoner.Load(mapFS(written))
	if err != nil {
		t.Skip(err)
	}
	return r
}

func mapFS(files map[string]string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return fsys
}
