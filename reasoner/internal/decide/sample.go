package decide

import (
	"cmp"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// constants are the values that are written in the policies and their helpers.
type constants struct {
	texts   []string
	numbers []json.Number // each with its neighbours, as a fault is likeliest at a limit
}

func (d *Decider) collectConstants() constants {
	c := constants{texts: []string{"other"}, numbers: []json.Number{"0"}}
	for _, m := range d.Set.Modules {
		ast.WalkTerms(m.Parsed, func(t *ast.Term) bool {
			switch v := t.Value.(type) {
			case ast.Ref:
				return v.IsGround() // The keys in input.context.amount are no values.
			case ast.String:
				if v != "" && utf8.ValidString(string(v)) {
					c.texts = append(c.texts, string(v))
				}
			case ast.Number:
				if n, whole := v.Int(); whole {
					for _, near := range []int{n - 1, n, n + 1} {
						c.numbers = append(c.numbers, json.Number(strconv.Itoa(near)))
					}
				} else if inRange(v) {
					c.numbers = append(c.numbers, json.Number(v))
				}
			}
			return false
		})
	}
	slices.Sort(c.texts)
	slices.Sort(c.numbers)
	return constants{slices.Compact(c.texts), slices.Compact(c.numbers)}
}

// sampler completes requests with the constants of one or two workspaces. The same inputs give the same requests.
type sampler struct {
	random   *rand.Rand
	deciders []*Decider
	policies []*policy.Policy
}

func newSampler(deciders []*Decider) *sampler {
	s := &sampler{random: rand.New(rand.NewPCG(1, 1)), deciders: deciders}
	for _, d := range deciders {
		s.policies = append(s.policies, d.Set.Policies...)
	}
	return s
}

func pick[T any](s *sampler, from []T) T { return from[s.random.IntN(len(from))] }

func (s *sampler) text() string { return pick(s, pick(s, s.deciders).constants().texts) }

// nameOr mostly returns one of some names, and at times a text from the policies.
func (s *sampler) nameOr(names []string) string {
	if len(names) == 0 || s.random.IntN(4) == 0 {
		return s.text()
	}
	return pick(s, names)
}

// names fills in the user, the action and the object, where the request has none.
func (s *sampler) names(r *Request) {
	d := pick(s, s.deciders)
	permission := facts.Permission{Action: facts.Pattern{Text: "*"}, Object: facts.Pattern{Text: "*"}}
	if governs := pick(s, s.policies).Governs; len(governs) > 0 {
		permission = pick(s, governs)
	} else if named := d.Named(); len(named) > 0 {
		permission = pick(s, named).Permission
	}
	r.User = cmp.Or(r.User, s.nameOr(d.Index.State.Names(facts.Users)))
	r.Action = cmp.Or(r.Action, strings.ReplaceAll(permission.Action.Text, "*", s.text()))
	r.Object = cmp.Or(r.Object, strings.ReplaceAll(permission.Object.Text, "*", s.text()))
}

// complete returns the request with all that it lacks filled in, but for keys that have a default if those are to stay.
func (s *sampler) complete(r Request, keepDefaults bool) Request {
	s.names(&r)
	context := map[string]any{}
	maps.Copy(context, r.Context)
	var keys []policy.Key
	for _, d := range s.deciders {
		for _, p := range d.Set.Governing(r.Action, r.Object) {
			keys = append(keys, p.Context...)
		}
	}
	for _, key := range keys {
		_, given, _ := lookUp(context, key.Path)
		hasDefault := func(k policy.Key) bool { return k.Name == key.Name && k.Default != nil }
		switch {
		case given, keepDefaults && slices.ContainsFunc(keys, hasDefault):
		case key.Type == "boolean":
			context[key.Name] = s.random.IntN(2) == 0
		case key.Type == "number":
			context[key.Name] = pick(s, pick(s, s.deciders).constants().numbers)
		default:
			context[key.Name] = s.text()
		}
	}
	r.Context = context
	return r
}
