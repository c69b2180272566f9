package policy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/sandbox"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Place returns where a piece of Rego stands.
func Place(at *ast.Location) facts.Source {
	if at == nil {
		return facts.Source{}
	}
	return facts.Source{File: at.File, Line: at.Row}
}

func errorAt(at *ast.Location, format string, args ...any) error {
	err := facts.Errorf(Place(at), format, args...)
	if at != nil {
		err.Column = at.Col
	}
	return err
}

func errorIn(p *Policy, format string, args ...any) error {
	return facts.Errorf(p.Source, format, args...)
}

func hintOrList(name string, known []string) string {
	if hint := wording.Hint(name, known); hint != "" {
		return hint
	}
	return "; use one of " + strings.Join(known, ", ")
}

func compileErrors(errs ast.Errors) error {
	var faults []error
	for _, e := range errs {
		faults = append(faults, errorAt(e.Location, "%s", compileMessage(e)))
	}
	return joinDistinct(faults)
}

// compileMessage adds a way out to the messages of OPA's compiler that have one.
func compileMessage(e *ast.Error) string {
	function, isUndefined := strings.CutPrefix(e.Message, "undefined function ")
	name, inLibrary := strings.CutPrefix(function, rbac.LibraryRoot.String()+".")
	switch {
	case isUndefined && sandbox.Refuses(function):
		return function + " is not allowed: a decision may not depend on the network, the clock, " +
			"chance or the environment; pass the value in as context"
	case inLibrary:
		return fmt.Sprintf("the role library has no function %q%s", name, hintOrList(name, rbac.FunctionNames()))
	case isUndefined && strings.HasPrefix(function, "rbac."):
		return e.Message + "; add import data.proviso.rbac"
	case e.Details != nil:
		return e.Message + "\n  " + strings.Join(e.Details.Lines(), "\n  ")
	}
	return e.Message
}

// joinDistinct joins errors without repeats, as a helper's fault is met by every rule that uses it.
func joinDistinct(faults []error) error {
	seen := map[string]bool{}
	return errors.Join(slices.DeleteFunc(faults, func(err error) bool {
		if err == nil || seen[err.Error()] {
			return true
		}
		seen[err.Error()] = true
		return false
	})...)
}
