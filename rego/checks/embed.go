// Package checks embeds the checks that are written in Rego.
package checks

import "embed"

// Files holds the Kubernetes escalation checks, one to a file with its test, and
// the package grants that they share.
//
//go:embed grants/*.rego kubernetes/*.rego
var Files embed.FS
