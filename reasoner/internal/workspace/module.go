package workspace

import (
	"errors"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

// ParseModule decodes and parses one Rego file, as [Read] does under the default limits.
func ParseModule(file string, raw []byte) (Module, error) {
	content, err := text.Decode(raw)
	if err != nil {
		return Module{}, facts.InFile(file, err)
	}
	return parseModule(file, content, Limits{}.WithDefaults())
}

func parseModule(file, content string, limits Limits) (Module, error) {
	if line := tooDeep(content, limits.Nesting); line > 0 {
		return Module{}, facts.Errorf(facts.Source{File: file, Line: line},
			"brackets are nested more than %d deep; flatten them or raise the nesting limit", limits.Nesting)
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
		first.Message = "this is Rego in the syntax before OPA 1.0 (" + first.Message + "); " +
			"upgrade it with: opa fmt --write --v0-v1 " + facts.Quote(file)
		return Module{older: old}, first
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
			fault.Message = `a key in this METADATA block reads as a number or a boolean; ` +
				`put it in quotes, as in {"007": [read]}`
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
		s, isString := t.Value.(ast.String)
		composed := text.Name(string(s))
		if isString && t.Location != nil && composed != string(s) {
			at := facts.Source{File: file, Line: t.Location.Row}
			faults = append(faults, facts.Errorf(at,
				"%+q has a decomposed accent and would equal no name; write %q", string(s), composed))
		}
		return false
	})
	return errors.Join(faults...)
}

// tooDeep returns the line at which brackets pass the limit, or 0. OPA's parser
// backtracks, so it has to be spared such a file.
func tooDeep(content string, limit int) int {
	depth := 0
	closer := byte(0) // the byte that ends the current string or comment, if in one
	for i := 0; i < len(content); i++ {
		switch c := content[i]; {
		case closer == '"' && c == '\\':
			i++
		case closer != 0:
			if c == closer || c == '\n' && closer == '"' {
				closer = 0
			}
		case c == '"' || c == '`':
			closer = c
		case c == '#':
			closer = '\n'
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
