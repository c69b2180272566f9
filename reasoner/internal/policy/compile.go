package policy

import (
	"io/fs"
	"maps"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/rego"
)

// libraryDir starts the file names of the library. No workspace file can, as those are relative.
const libraryDir = "/proviso/"

var library = sync.OnceValue(func() map[string]*ast.Module {
	modules := map[string]*ast.Module{}
	for _, name := range []string{"rbac.rego", "session.rego", "builtin.rego"} {
		text, err := fs.ReadFile(rego.Library(), name)
		if err != nil {
			panic(err) // It is embedded.
		}
		module, err := ast.ParseModule(libraryDir+name, string(text))
		if err != nil {
			panic(err)
		}
		modules[libraryDir+name] = module
	}
	return modules
})

func compile(modules []Module) *ast.Compiler {
	all := maps.Clone(library())
	for _, m := range modules {
		all[m.File] = m.Parsed
	}
	compiler := ast.NewCompiler().WithCapabilities(sandbox.Capabilities()).SetErrorLimit(0)
	sandbox.DetectConflicts(compiler)
	compiler.Compile(all)
	return compiler
}

var libraryAlone = sync.OnceValue(func() *ast.Compiler { return compile(nil) })

// InLibrary reports whether a rule is Proviso's own.
func InLibrary(rule *ast.Rule) bool { return rule.Module.Package.Path.HasPrefix(provisoRoot) }
