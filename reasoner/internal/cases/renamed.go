package cases

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// sameButForNames reports whether two sides are one program, but for its layout, its order and the names of its
// helpers. That needs no analysis, so it can be told even of a policy that is beyond one.
func sameButForNames(before, after *Policy) bool {
	edits := editsBetween(before, after)
	if admittedBy(before.Schemas).ID() != admittedBy(after.Schemas).ID() {
		return false
	}
	sameRef := func(a, b ast.Ref) bool { return a.Equal(b) }
	sameUnknowns := slices.EqualFunc(before.UnknownData, after.UnknownData, sameRef)
	dataDiffers := slices.ContainsFunc(edits, func(e Edit) bool { return e.IsData })
	if !sameUnknowns || !before.Ref.Equal(after.Ref) || dataDiffers {
		return false
	}
	if len(edits) == 0 {
		return true
	}
	old, plain := shapeOf(before)
	next, alsoPlain := shapeOf(after)
	return plain && alsoPlain && old == next
}

// reference finds the constant start of each reference into data, and the strings, in which there are none.
var reference = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\bdata(?:\.\w+)*`)

// shapeOf hashes the entry's definitions, with the hash of each rule that they use in the place of its name.
// It reports false if a name can matter, as it does where a whole package is read.
func shapeOf(p *Policy) (shape string, plain bool) {
	forms := map[string][]string{}
	for _, d := range definitionsOf(p.reached()) {
		forms[d.name] = append(forms[d.name], strings.TrimPrefix(d.form, d.name))
	}
	plain = true
	shapes := map[string]string{}
	var hashed func(string) string
	hashed = func(ref string) string {
		for name := range forms {
			if strings.HasPrefix(name, ref+".") || strings.HasPrefix(name, ref+"[") {
				plain = false
			}
		}
		name := ref
		for forms[name] == nil && strings.HasPrefix(name, "data.") {
			name = name[:strings.LastIndex(name, ".")]
		}
		if forms[name] != nil && shapes[name] == "" {
			shapes[name] = name // OPA allows no cycle, but a name may be spelled in a way that looks like one.
			var all []string
			for _, form := range forms[name] {
				all = append(all, reference.ReplaceAllStringFunc(form, hashed))
			}
			slices.Sort(all)
			shapes[name] = fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", all)))
		}
		if forms[name] == nil {
			return ref
		}
		return shapes[name] + ref[len(name):]
	}
	// Two rules that are alike can be told apart by a `with` that replaces one of them.
	_, replacesRules := usesWith(p.reached())
	shape = hashed(p.Ref.String())
	return shape, plain && !replacesRules && !strings.Contains(p.Ref.String(), "[")
}
