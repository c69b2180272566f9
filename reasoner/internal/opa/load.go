package opa

import (
	"maps"
	"sync"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
)

// Load compiles a program. The limit is the time for one evaluation.
func Load(program Program, limit time.Duration) (*Entry, error) {
	if program.Data == nil {
		program.Data = ast.NewObject()
	}
	modules := append(outsideFunctions(program), program.Modules...)
	externals, err := externalsOf(modules)
	if err != nil {
		return nil, err
	}
	compiler := compile(modules, externals)
	if compiler.Failed() {
		// A file may parse in both syntaxes, and still call a built-in that only the older one has.
		modules = asVersion0(modules)
		older := compile(modules, externals)
		if older.Failed() {
			return nil, placed("", compiler.Errors)
		}
		compiler = older
	}
	e := &Entry{Program: program, Compiler: compiler, Externals: externals, limit: limit}
	for _, rule := range compiler.GetRulesForVirtualDocument(program.Ref) {
		if len(rule.Head.Args) > 0 {
			return nil, errorAt(rule.Location, program.Ref.String()+" is a function; an entry takes only the input")
		}
	}
	e.runnable = sync.OnceValue(func() *ast.Compiler {
		if len(externals) == 0 {
			return compiler
		}
		return redirect(compile(modules, externals), externals)
	})
	return e, nil
}

// capabilities has every built-in, and no host that one may reach, should a call ever slip past [redirect].
var capabilities = sync.OnceValue(func() *ast.Capabilities {
	all := ast.CapabilitiesForThisVersion()
	all.AllowNet = []string{}
	return all
})

func compile(modules []*ast.Module, externals map[string]*ast.Builtin) *ast.Compiler {
	byFile := map[string]*ast.Module{}
	for _, module := range modules {
		byFile[module.Package.Location.File] = module
	}
	declared := maps.Clone(externals)
	for _, builtin := range externals {
		stub := stubOf(builtin)
		declared[stub.Name] = stub
	}
	//nolint:staticcheck // Adds to the shared capabilities without copying them.
	compiler := ast.NewCompiler().WithCapabilities(capabilities()).WithBuiltins(declared).SetErrorLimit(0)
	compiler.Compile(byFile)
	return compiler
}

func asVersion0(modules []*ast.Module) []*ast.Module {
	older := make([]*ast.Module, len(modules))
	for i, module := range modules {
		older[i] = new(*module)
		older[i].SetRegoVersion(ast.RegoV0) //nolint:staticcheck // One version is meant, not a span.
	}
	return older
}
