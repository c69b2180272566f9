package symbolic

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// This file translates the tests that can be decided exactly. Each function returns nil for any other.

var relations = map[string]logic.Relation{
	"eq": logic.Equal, "equal": logic.Equal, "neq": logic.Unequal,
	"lt": logic.Less, "lte": logic.AtMost, "gt": logic.Greater, "gte": logic.AtLeast,
}

// variable returns the unknown that a term is.
func (t *task) variable(term *ast.Term) (logic.Var, bool) {
	if ref, ok := term.Value.(ast.Ref); ok && ref.HasPrefix(ast.InputRootRef) {
		for _, v := range t.unknown {
			if whole, leads := policy.Leads(ref, v); whole && leads {
				return v, true
			}
		}
	}
	return logic.Var{}, false
}

// plain reports whether a term always has one value and takes no evaluation: a
// constant, an unknown, a part of the input that holds one, or a collection of those.
func (t *task) plain(term *ast.Term) bool {
	switch v := term.Value.(type) {
	case ast.Ref:
		return v.HasPrefix(ast.InputRootRef) && slices.ContainsFunc(t.unknown, func(u logic.Var) bool { _, leads := policy.Leads(v, u); return leads })
	case *ast.Array, ast.Set, ast.Object:
		plain := true
		if !ast.IsConstant(v) {
			ast.WalkTerms(v, func(part *ast.Term) bool {
				plain = plain && t.plain(part)
				return true
			})
		}
		return plain
	}
	return ast.IsScalar(term.Value)
}

func (t *translator) predicate(call ast.Call) *logic.Formula {
	name, args := call[0].String(), call[1:]
	if slices.ContainsFunc(args, func(arg *ast.Term) bool { return !t.plain(arg) }) {
		if rel, ok := relations[name]; ok && t.withheld != nil {
			return cmp.Or(t.compareColumn(args[0], rel, args[1]), t.compareColumn(args[1], rel.Flip(), args[0]))
		}
		return nil
	}
	if rel, ok := relations[name]; ok {
		return t.compare(args[0], rel, args[1])
	}
	switch name {
	case definedCall:
		return logic.True
	case ast.Member.Name:
		return t.member(args[0], args[1])
	case holdsCall, possessesCall, grantedCall, carriedCall, isUserCall:
		return t.libraryTest(name, args)
	case ast.StartsWith.Name, ast.AnyPrefixMatch.Name:
		return t.affix(args[0], args[1], "startswith", "^", "")
	case ast.EndsWith.Name, ast.AnySuffixMatch.Name:
		return t.affix(args[0], args[1], "endswith", "", "$")
	case ast.Contains.Name:
		return t.affix(args[0], args[1], "contains", "", "")
	case ast.RegexMatch.Name:
		if expr, ok := args[0].Value.(ast.String); ok {
			return t.match(args[1], string(expr), "", "%s matches the expression "+args[0].String())
		}
	case ast.GlobMatch.Name:
		if expr := globExpr(args[0], args[1]); expr != "" {
			return t.match(args[2], expr, "", "%s matches "+args[0].String())
		}
	}
	if kind, ok := strings.CutPrefix(name, "is_"); ok && len(args) == 1 {
		if v, ok := t.variable(args[0]); ok {
			return logic.Const(ast.ValueName(v.Sample()) == kind)
		}
	}
	return nil
}

func (t *translator) compare(a *ast.Term, rel logic.Relation, b *ast.Term) *logic.Formula {
	x, aIsVar := t.variable(a)
	y, bIsVar := t.variable(b)
	switch aIsConstant, bIsConstant := ast.IsConstant(a.Value), ast.IsConstant(b.Value); {
	case aIsConstant && bIsConstant:
		return logic.Const(rel.Holds(a.Value, b.Value))
	case aIsVar && bIsVar:
		return logic.Relate(x, rel, y)
	case aIsVar && bIsConstant:
		if text, ok := b.Value.(ast.String); ok && len(text) > logic.MaxOrdered && rel != logic.Equal && rel != logic.Unequal {
			return nil
		}
		return logic.Compare(x, rel, b.Value)
	case bIsVar && aIsConstant:
		return t.compare(b, rel.Flip(), a)
	case rel == logic.Unequal:
		if f := t.compare(a, logic.Equal, b); f != nil {
			return logic.Not(f)
		}
	case rel == logic.Equal:
		return t.equalArrays(a, b)
	}
	return nil
}

func (t *translator) equalArrays(a, b *ast.Term) *logic.Formula {
	left, aIsArray := a.Value.(*ast.Array)
	right, bIsArray := b.Value.(*ast.Array)
	switch {
	case !aIsArray || !bIsArray:
		return nil
	case left.Len() != right.Len():
		return logic.False
	}
	parts := make([]*logic.Formula, left.Len())
	for i := range parts {
		if parts[i] = t.compare(left.Elem(i), logic.Equal, right.Elem(i)); parts[i] == nil {
			return nil
		}
	}
	return logic.And(parts...)
}

func (t *translator) member(element, collection *ast.Term) *logic.Formula {
	_, values, ok := t.members(collection)
	if !ok {
		if _, isVar := t.variable(collection); isVar || ast.IsScalar(collection.Value) {
			return logic.False
		}
		return nil
	}
	parts := make([]*logic.Formula, len(values))
	for i, value := range values {
		if parts[i] = t.compare(element, logic.Equal, value); parts[i] == nil {
			return nil
		}
	}
	return logic.Or(parts...)
}

// affix translates a test for one text, or any of several, at the start, the end or anywhere.
func (t *translator) affix(subject, affixes *ast.Term, name, start, end string) *logic.Formula {
	_, list, several := t.members(affixes)
	if !several {
		list = []*ast.Term{affixes}
	}
	parts := make([]*logic.Formula, len(list))
	for i, affix := range list {
		text, ok := affix.Value.(ast.String)
		if !ok {
			return nil
		}
		var pattern string
		if !strings.Contains(string(text), "*") {
			pattern = strings.Repeat("*", 1-len(start)) + string(text) + strings.Repeat("*", 1-len(end))
		}
		if parts[i] = t.match(subject, start+regexp.QuoteMeta(string(text))+end, pattern, name+"(%s, "+affix.String()+")"); parts[i] == nil {
			return nil
		}
	}
	return logic.Or(parts...)
}

func (t *translator) match(subject *ast.Term, expr, pattern, phrase string) *logic.Formula {
	v, ok := t.variable(subject)
	language, err := logic.NewLanguage(expr, pattern, phrase)
	if !ok || v.Type != logic.Text && v.Type != logic.Name || err != nil {
		return nil
	}
	return logic.Match(v, language)
}

// globExpr returns the regular expression of a glob.match pattern made of text, * and **, or "".
func globExpr(pattern, delimiters *ast.Term) string {
	text, ok := pattern.Value.(ast.String)
	if !ok || strings.ContainsAny(string(text), `?[]{}\`) {
		return ""
	}
	star := `.*`
	if list, ok := delimiters.Value.(*ast.Array); ok {
		var stops string
		for i := range list.Len() {
			stop, _ := list.Elem(i).Value.(ast.String)
			if len(stop) != 1 || !strings.ContainsAny(string(stop), "./:@_") {
				return ""
			}
			stops += string(stop)
		}
		star = `[^` + cmp.Or(stops, ".") + `]*`
	} else if delimiters.Value != (ast.Null{}) {
		return ""
	}
	return `(?s)^` + strings.NewReplacer(`\*\*`, `.*`, `\*`, star).Replace(regexp.QuoteMeta(string(text))) + `$`
}
