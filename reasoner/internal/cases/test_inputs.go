package cases

import (
	"bytes"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

// maxTestBytes is how much of the owners' tests is parsed for inputs. Some repositories have megabytes of them.
const maxTestBytes = 24 << 10

// testInputs returns the objects that the first tests spell out, and that have a field which the rules read.
func (p *Policy) testInputs() (inputs []ast.Value) {
	if p.Tests == nil {
		return nil
	}
	reads := p.reads(ast.InputRootRef)
	isInput := func(object ast.Object) bool {
		isRead := func(ref ast.Ref) bool { return len(ref) == 1 || object.Get(ref[1]) != nil }
		return ast.IsConstant(object) && slices.ContainsFunc(reads, isRead)
	}
	left := maxTestBytes
	for _, file := range p.Tests() {
		text := file.Text
		if len(text) > left {
			const endOfRule = "\n}"
			text = text[:max(0, strings.LastIndex(text[:left], endOfRule+"\n"))] + endOfRule
		}
		if module, err := opa.Parse(file.Name, text); err == nil {
			ast.WalkTerms(module, func(term *ast.Term) bool {
				object, isObject := term.Value.(ast.Object)
				if !isObject || !isInput(object) {
					return false
				}
				// An input is JSON, so a set in a test arrives as an array.
				if plain, err := ast.ValueFromReader(bytes.NewReader(opa.JSON(object))); err == nil {
					inputs = append(inputs, plain)
				}
				return true
			})
		}
		left -= len(file.Text)
		if left <= 0 {
			break
		}
	}
	return inputs
}
