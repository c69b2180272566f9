package opa

import (
	"errors"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// Parse parses a module in the syntax of OPA 1.0, or else in the one before it.
func Parse(file, text string) (*ast.Module, error) {
	var first error
	for _, version := range []ast.RegoVersion{ast.RegoV1, ast.RegoV0} {
		module, err := ast.ParseModuleWithOpts(
			file,
			text,
			ast.ParserOptions{ProcessAnnotation: true, RegoVersion: version},
		)
		if err == nil {
			return module, nil
		}
		// What only the newer syntax objects to is not what is wrong with an old file.
		if first == nil || strings.Contains(first.Error(), "keyword is required") {
			first = err
		}
	}
	return nil, placed(file, first)
}

// placed turns the errors of OPA's parser or compiler into errors with a place.
func placed(file string, err error) error {
	list, _ := errors.AsType[ast.Errors](err)
	if one, ok := errors.AsType[*ast.Error](err); ok && list == nil {
		list = ast.Errors{one}
	}
	if len(list) == 0 {
		return facts.Errorf(facts.Source{File: file}, "not valid Rego: %v", err)
	}
	var faults []error
	for _, failed := range list {
		fault := errorAt(failed.Location, failed.Message)
		if fault.Source.File == "" {
			fault.Source.File = file
		}
		if failed.Code == ast.TypeErr && failed.Details != nil {
			fault.Message += "\n  " + strings.Join(failed.Details.Lines(), "\n  ")
		}
		if !slices.ContainsFunc(faults, func(other error) bool { return other.Error() == fault.Error() }) {
			faults = append(faults, fault)
		}
	}
	return errors.Join(faults...)
}

func errorAt(at *ast.Location, message string) *facts.Error {
	err := &facts.Error{Source: Place(at), Message: message}
	if at != nil {
		err.Column = at.Col
	}
	return err
}
