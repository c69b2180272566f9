// Package sandbox says what Rego from a workspace may do. It comes from pull
// requests, so it gets no network, clock, randomness or environment.
package sandbox

import (
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
)

// impure lists built-ins that reach the clock or the network although OPA does not mark them so.
var impure = []string{
	"crypto.x509.parse_and_verify_certificates",
	"crypto.x509.parse_and_verify_certificates_with_options",
	"json.match_schema",
	"json.verify_schema",
	"providers.aws.sign_req",
}

// Refuses reports whether name is a built-in of OPA that workspaces may not call.
func Refuses(name string) bool {
	builtin, ok := ast.BuiltinMap[name]
	return ok && (builtin.Nondeterministic || slices.Contains(impure, name))
}

// Capabilities returns what to set on every compiler. Callers share it and must not change it.
var Capabilities = sync.OnceValue(func() *ast.Capabilities {
	capabilities := ast.CapabilitiesForThisVersion()
	capabilities.AllowNet = []string{}
	refused := func(b *ast.Builtin) bool { return Refuses(b.Name) }
	capabilities.Builtins = slices.DeleteFunc(capabilities.Builtins, refused)
	return capabilities
})
