package reasoner_test

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"github.com/proviso/proviso/reasoner"
)

// sampler draws whole requests from the constants of some worlds, and from names that none of them has.
type sampler struct {
	random   *rand.Rand
	users    []string
	objects  []string
	policies []drawnPolicy
	values   map[string][]any // by key of the context
}

var (
	contextKeys = []string{"amount", "flag", "peer", "ip", "at", "version"}
	// malformed has, for some keys of the context, a value that does not parse.
	malformed = map[string]any{"ip": "nowhere", "at": "noon", "version": "v1"}
	constant  = regexp.MustCompile(`"[\w/-]+"|[ (\[]-?\d+(\.\d+)?\b`)
)

func newSampler(t *rapid.T, worlds ...world) *sampler {
	s := &sampler{
		random: rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "requests"), 0)),
		users:  slices.Concat(worldUsers, worldUsers, worldUsers, []string{"svc-9", "zed"}),
		objects: []string{
			"a", "a", "a", "b", "docs/x", "docs/x", "docs/secret", "docs/u1", "docs/x/y", "y/secret", "zzz",
		},
		values: map[string][]any{
			"amount": {0, 6, 11, -4, 0.5},
			"flag":   {true, false},
			"peer":   {"u1", "u2", "u3", "x", "2", "docs/x", "U1"},
			"ip":     {"10.1.2.3", "10.200.0.1", "192.168.1.7", "203.0.113.9", "2001:db8::1"},
			"at": {
				"2026-01-01T00:00:00Z", "2026-06-15T09:30:00Z", "2025-03-02T12:00:00Z", "2027-01-02T17:00:00-05:00",
			},
			"version": {"1.2.3", "1.10.0", "2.0.0-rc.1", "2.0.0", "0.9.0", "3.1.0"},
		},
	}
	for _, w := range worlds {
		for _, st := range w.statements {
			if st.foreign && st.path[0] == "roles" {
				s.objects = append(s.objects, "pods", "pods/secret", "pods:log/web", "jobs.apps:scale")
			} else if st.foreign {
				s.objects = append(s.objects, "/orders/7", "/orders/7/secret", "/orders/")
			}
		}
		s.policies = append(s.policies, w.policies...)
		for _, p := range w.policies {
			s.addConstants(p.files(w.style).archive(""))
		}
	}
	return s
}

func (s *sampler) addConstants(rego string) {
	for _, text := range constant.FindAllString(rego, -1) {
		if text[0] == '"' {
			name := strings.Trim(text, `"`)
			s.objects = append(s.objects, name)
			s.values["peer"] = append(s.values["peer"], name)
			continue
		}
		number, _ := strconv.ParseFloat(text[1:], 64)
		s.values["amount"] = append(s.values["amount"], json.Number(text[1:]), number-1, number+0.25)
	}
}

func sample[T any](s *sampler, from ...T) T { return from[s.random.IntN(len(from))] }

func (s *sampler) context() map[string]any {
	values := map[string]any{}
	for _, key := range contextKeys {
		values[key] = sample(s, s.values[key]...)
		if malformed[key] != nil && s.random.IntN(16) == 0 {
			values[key] = malformed[key]
		}
	}
	return values
}

// request draws a request that has all its context. Some name groups, active roles or a recipient.
func (s *sampler) request() wholeRequest {
	r := reasoner.Request{
		User:      sample(s, s.users...),
		Action:    sample(s, "read", "read", "write", "write", "zap"),
		Object:    sample(s, s.objects...),
		Namespace: sample(s, "", "", "n1", "n2", "n9"),
		Context:   s.context(),
	}
	if len(s.policies) > 0 && s.random.IntN(3) > 0 {
		governing := sample(s, s.policies...)
		if governing.action != "*" {
			r.Action = governing.action
		}
		if !patternMatches(governing.object, r.Object) {
			r.Object = strings.ReplaceAll(governing.object, "*", sample(s, "docs", "x", "secret"))
		}
	}
	switch s.random.IntN(12) {
	case 0:
		r.Groups = sample(s, worldGroups[:1], worldGroups[1:], worldGroups)
	case 1:
		r.Roles = sample(s, worldRoles[:1], worldRoles[1:2], worldRoles[2:3], worldRoles[3:], worldRoles[:2])
	case 2:
		r.DelegateTo = sample(s, s.users...)
	}
	return wholeRequest{Request: r}
}

// withoutSomeContext leaves out each key, or not, and one of the three that most rules read in any case.
func (s *sampler) withoutSomeContext(r reasoner.Request) reasoner.Request {
	r.Context = maps.Clone(r.Context)
	delete(r.Context, sample(s, contextKeys[:3]...))
	for _, key := range contextKeys {
		if s.random.IntN(2) == 0 {
			delete(r.Context, key)
		}
	}
	return r
}

// failsOnMalformedContext reports whether a request was denied for a value that does not parse, which printed
// conditions do not mention.
func failsOnMalformedContext(r wholeRequest, v verdict) bool {
	if v.err == nil {
		return false
	}
	values := inputOf(r, false)["context"].(map[string]any)
	_, peerErr := strconv.ParseFloat(values["peer"].(string), 64)
	for function, bad := range map[string]bool{
		"net.cidr_contains":     values["ip"] == malformed["ip"],
		"time.parse_rfc3339_ns": values["at"] == malformed["at"],
		"semver.compare":        values["version"] == malformed["version"],
		"to_number":             peerErr != nil,
	} {
		if bad && strings.Contains(v.err.Error(), function) {
			return true
		}
	}
	return false
}
