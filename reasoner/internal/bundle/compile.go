package bundle

import (
	"errors"
	"fmt"
	"maps"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/format"

	"github.com/proviso/proviso/reasoner/internal/policy"
)

const header = `# Written by "proviso bundle". A guard holds where a policy's rule would fail.
`

const preamble = `package proviso.compiled

local_zone(time) if time[1] == "Local"
`

// compile returns the module data.proviso.compiled, once it is seen to load beside the others.
func compile(set *policy.Set, others files) ([]byte, error) {
	text, err := compilePolicies(set, set.Policies)
	if err != nil || len(set.Policies) == 0 {
		return text, err
	}
	err = loads(text, others)
	if err == nil {
		return text, nil
	}
	for _, p := range set.Policies {
		alone, err := compilePolicies(set, []*policy.Policy{p})
		if err == nil {
			err = loads(alone, others)
		}
		if err != nil {
			const why = "its guards against failing built-ins do not compile; say it another way, or use proviso serve"
			return nil, refuse(p, p.Source, fmt.Sprintf("%s\n%v", why, err))
		}
	}
	return nil, err
}

func compilePolicies(set *policy.Set, policies []*policy.Policy) ([]byte, error) {
	g := &guards{compiler: set.Compiler(), module: ast.MustParseModule(preamble), made: map[string]*guard{}}
	var faults []error
	for _, p := range policies {
		for _, rule := range rulesOf(p) {
			entry := func(part string) ast.Ref {
				effect := ast.StringTerm(rule.Effect.String())
				return ast.Ref{ast.VarTerm("rules"), ast.StringTerm(p.ID), effect, ast.StringTerm(part)}
			}
			value := ast.RefHead(entry("value"), ast.NewTerm(rule.Ref))
			value.Assign = true
			g.add(value, ast.NewBody(ast.NewExpr(ast.BooleanTerm(true))))
			guard := g.of(rule.Ref)
			if guard.needed {
				g.add(ast.RefHead(entry("fails"), ast.BooleanTerm(true)), ast.NewBody(guard.call(nil)))
			}
			if guard.refusal != nil {
				faults = append(faults, refuse(p, guard.refusal.Source, guard.refusal.Message))
				break
			}
		}
	}
	text, err := format.AstWithOpts(g.module, format.Opts{IgnoreLocations: true, RegoVersion: ast.RegoV1})
	return append([]byte(header), text...), errors.Join(append(faults, err)...)
}

func loads(compiled []byte, others files) error {
	all := maps.Clone(others)
	modules := map[string]*ast.Module{}
	all["compiled.rego"] = compiled
	for name, text := range all {
		if !strings.HasSuffix(name, ".rego") {
			continue
		}
		module, err := ast.ParseModuleWithOpts(name, string(text), ast.ParserOptions{ProcessAnnotation: true})
		if err != nil {
			return err
		}
		modules[name] = module
	}
	compiler := ast.NewCompiler()
	compiler.Compile(modules)
	if compiler.Failed() {
		return compiler.Errors
	}
	return nil
}
