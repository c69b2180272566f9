package opa

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// This file says what the rules of an entry may look at, going by their text.

// inputRefs returns the references into the input, of which one that is assigned to a variable ends there.
func (e *Entry) inputRefs() (refs []ast.Ref) {
	for _, module := range e.Compiler.Modules {
		ast.WalkTerms(module, func(term *ast.Term) bool {
			ref, isRef := term.Value.(ast.Ref)
			if isRef && ref.HasPrefix(ast.InputRootRef) {
				refs = append(refs, ref.StringPrefix())
			}
			return false
		})
	}
	return refs
}

// Reads reports whether some rule names a path of the input, or something below it.
func (e *Entry) Reads(path []string) bool {
	return slices.ContainsFunc(e.inputRefs(), func(ref ast.Ref) bool { return startsWith(Keys(ref), path) })
}

// MayRead is [Entry.Reads], but also counts a rule that takes up something above the path.
func (e *Entry) MayRead(path []string) bool {
	return e.Reads(path) ||
		slices.ContainsFunc(e.inputRefs(), func(ref ast.Ref) bool { return startsWith(path, Keys(ref)) })
}

func startsWith(path, start []string) bool {
	return len(path) >= len(start) && slices.Equal(path[:len(start)], start)
}

// ReadsClock reports whether the same input may be decided differently at another time.
func (e *Entry) ReadsClock() bool {
	for name := range e.Externals {
		if name == ast.NowNanos.Name || name == ast.JWTDecodeVerify.Name {
			return true
		}
	}
	return false
}
