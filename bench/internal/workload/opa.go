package workload

import (
	"fmt"
	"strings"
)

// The rules of [Standard.OPA]. Unguarded is what roles permit, and Guarded also minds [Suspended].
const (
	Unguarded = "data.bench.allow"
	Guarded   = "data.bench.allow_unless_suspended"
)

const bareRules = `package bench

allow if data.grants[data.holds[input.user][_]][input.object][input.action]

allow_unless_suspended if {
	not data.suspended[input.user]
	data.grants[data.holds[input.user][_]][input.object][input.action]
}
`

// OPA returns the facts indexed by hand, so that each rule is a few lookups, and the rules.
func (s Standard) OPA() Files {
	object := func(members string) string { return "{" + strings.TrimSuffix(members, ",") + "}" }
	holds := object(s.eachUser("%q:[%q],"))
	granted := object(s.eachRole(`%q:{%q:{"read":true}},`))
	suspended := object(s.eachSuspended("%q:true,"))
	data := fmt.Sprintf(`{"holds":%s,"grants":%s,"suspended":%s}`, holds, granted, suspended)
	return Files{"policy.rego": bareRules, "data.json": data}
}
