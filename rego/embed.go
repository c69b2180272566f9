// Package rego embeds the Rego that ships with Proviso. It uses no custom
// built-ins, so it also runs on a stock OPA.
package rego

import (
	"embed"
	"io/fs"
)

//go:embed library/rbac.rego library/session.rego library/builtin.rego
//go:embed library/request.rego library/evaluation.rego library/decision.rego
var library embed.FS

//go:embed finance/proviso.yaml finance/facts.rego finance/changes finance/policies
var finance embed.FS

// Library returns the modules below data.proviso: the role library that policies
// call, and the decision rules.
func Library() fs.FS { return below(library, "library") }

// Finance returns the example workspace: the financial system of Ma, Adi, Logrippo
// and Mankovski, with its facts, the policies P1 to P5 and three changes.
func Finance() fs.FS { return below(finance, "finance") }

func below(files embed.FS, dir string) fs.FS {
	sub, err := fs.Sub(files, dir)
	if err != nil {
		panic(err) // The folder names above are valid.
	}
	return sub
}
