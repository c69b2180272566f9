package workspace

import (
	"errors"
	"regexp"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

var (
	packageLine  = regexp.MustCompile(`(?m)^package[ \t]+[A-Za-z_]`)
	nearFacts    = regexp.MustCompile(`(?i)^data\.(?:data\.|proviso\.)?(?:facts?|fatcs|fcats|facst|factss)(?:\.|$)`)
	policiesRoot = ast.MustParseRef("data.policies")
)

// ParseModule decodes and parses one Rego file, as [Read] does under the default limits.
func ParseModule(file string, raw []byte) (Module, error) {
	content, err := text.Decode(raw)
	if err != nil {
		return Module{}, facts.InFile(file, err)
	}
	return parseModule(file, content, Limits{}.WithDefaults())
}

func (f *file) parseRego(content string, limits Limits) (err error) {
	switch f.module, err = parseModule(f.Name, content, limits); {
	case err != nil:
	case document.IsFacts(f.module.Parsed):
		f.Format = formatRego
	case f.module.Parsed.Package.Path.HasPrefix(policiesRoot):
		f.Format = formatPolicy
	case nearFacts.MatchString(f.module.Parsed.Package.Path.String()):
		at := facts.Source{File: f.Name, Line: f.module.Parsed.Package.Location.Row}
		return facts.Errorf(at, "only package facts holds facts, so these rules would state none; write `package facts`, or give a helper another name")
	default:
		f.Format = formatHelper
	}
	return err
}

func parseModule(file, content string, limits Limits) (Module, error) {
	if line := tooDeep(content, limits.Nesting); line > 0 {
		return Module{}, facts.Errorf(facts.Source{File: file, Line: line}, "brackets are nested more than %d deep; flatten them or raise the nesting limit", limits.Nesting)
	}
	options := ast.ParserOptions{ProcessAnnotation: true, RegoVersion: ast.RegoV1, Capabilities: sandbox.Capabilities()}
	parsed, err := ast.ParseModuleWithOpts(file, content, options)
	if err == nil && parsed != nil {
		return Module{File: file, Text: content, Parsed: parsed}, escapedAccents(file, content, parsed)
	}
	faults := parseErrors(file, err)
	options.RegoVersion = ast.RegoV0
	options.Capabilities = nil
	if old, err := ast.ParseModuleWithOpts(file, content, options); err == nil && old != nil {
		first, _ := errors.AsType[*facts.Error](faults)
		first.Message = "this is Rego in the syntax before OPA 1.0 (" + first.Message + "); upgrade it with: opa fmt --write --v0-v1 " + facts.Quote(file)
		return Module{}, first
	}
	return Module{}, faults
}

func parseErrors(file string, err error) error {
	list, _ := errors.AsType[ast.Errors](err)
	if one, ok := errors.AsType[*ast.Error](err); ok && list == nil {
		list = ast.Errors{one}
	}
	if len(list) == 0 {
		return facts.Errorf(facts.Source{File: file}, "not valid Rego: %v", err)
	}
	var faults []error
	for _, failed := range list {
		fault := facts.Errorf(facts.Source{File: file}, "%s", failed.Message)
		if failed.Location != nil {
			fault.Source.Line, fault.Column = failed.Location.Row, failed.Location.Col
		}
		if failed.Message == "empty module" || failed.Message == "package expected" {
			fault.Message = "the package is missing; start with `package facts` or `package policies.NAME`"
		}
		if strings.HasPrefix(failed.Message, "invalid map key type") {
			fault.Message = `a key in this METADATA block reads as a number or a boolean; put it in quotes, as in {"007": [read]}`
		}
		faults = append(faults, fault)
	}
	return errors.Join(faults...)
}

// escapedAccents refuses the one way to write a decomposed accent that decoding
// does not compose, since such a string would equal no name.
func escapedAccents(file, content string, parsed *ast.Module) error {
	if !strings.Contains(content, `\u`) || document.IsFacts(parsed) {
		return nil
	}
	var faults []error
	ast.WalkTerms(parsed, func(t *ast.Term) bool {
		if s, ok := t.Value.(ast.String); ok && t.Location != nil && text.Name(string(s)) != string(s) {
			at := facts.Source{File: file, Line: t.Location.Row}
			faults = append(faults, facts.Errorf(at, "%+q has a decomposed accent and would equal no name; write %q", string(s), text.Name(string(s))))
		}
		return false
	})
	return errors.Join(faults...)
}

// tooDeep returns the line at which brackets pass the limit, or 0. OPA's parser
// backtracks, so it has to be spared such a file.
func tooDeep(content string, limit int) int {
	depth := 0
	until := byte(0) // until ends the string or comment being passed
	for i := 0; i < len(content); i++ {
		switch c := content[i]; {
		case until == '"' && c == '\\':
			i++
		case until != 0:
			if c == until || c == '\n' && until == '"' {
				until = 0
			}
		case c == '"' || c == '`':
			until = c
		case c == '#':
			until = '\n'
		case c == ')' || c == ']' || c == '}':
			depth = max(depth-1, 0)
		case c == '(' || c == '[' || c == '{':
			depth++
			if depth > limit {
				return 1 + strings.Count(content[:i], "\n")
			}
		}
	}
	return 0
}
