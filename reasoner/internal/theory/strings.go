package theory

import (
	"regexp"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

func addStrings(all map[string]translation) {
	editing := func(builtin *ast.Builtin, editor func(constants []string) (logic.Editor, bool)) {
		all[builtin.Name] = calling(edit(builtin, editor))
	}
	editing(ast.Lower, func([]string) (logic.Editor, bool) { return logic.Lower(), true })
	editing(ast.Upper, func([]string) (logic.Editor, bool) { return logic.Upper(), true })
	editing(ast.TrimPrefix, func(c []string) (logic.Editor, bool) { return logic.TrimPrefix(c[0]), true })
	editing(ast.TrimSuffix, func(c []string) (logic.Editor, bool) { return logic.TrimSuffix(c[0]), true })
	editing(ast.TrimLeft, func(c []string) (logic.Editor, bool) { return logic.TrimLeft(c[0]), true })
	editing(ast.Replace, func(c []string) (logic.Editor, bool) { return logic.Replace(c[0], c[1]), c[0] != "" })
	all[ast.Substring.Name] = calling(substring())
	all[ast.Split.Name] = calling(split())
	all[ast.Trim.Name] = calling(trimming(ast.Trim, `^[%s]|[%s]$`))
	all[ast.TrimRight.Name] = calling(trimming(ast.TrimRight, `[%s]$`))
	all[ast.TrimSpace.Name] = calling(trimming(ast.TrimSpace, `^[%s]|[%s]$`))
	all[ast.StringReverse.Name] = calling(total(ast.StringReverse, logic.Text))
}

// onStrings returns the function of a built-in that takes any strings.
func onStrings(builtin *ast.Builtin) *logic.Function {
	operands := make([]logic.Type, builtin.Decl.Arity())
	for i := range operands {
		operands[i] = logic.Text
	}
	return total(builtin, operands...)
}

// edit returns the function of a built-in that edits its first operand as the others say.
func edit(builtin *ast.Builtin, editor func(constants []string) (logic.Editor, bool)) *logic.Function {
	f := onStrings(builtin)
	f.Edit = func(args []*logic.Term) (*logic.Term, logic.Editor) {
		constants := make([]string, len(args)-1)
		for i, arg := range args[1:] {
			var known bool
			constants[i], known = text(arg)
			if !known {
				return nil, logic.Editor{}
			}
		}
		if e, ok := editor(constants); ok {
			return args[0], e
		}
		return nil, logic.Editor{}
	}
	return f
}

func substring() *logic.Function {
	const maxPosition = 1000
	bounds := func(args []*logic.Term) (offset, length int, ok bool) {
		offset, knownOffset := integer(args[1])
		length, knownLength := integer(args[2])
		return offset, length, knownOffset && knownLength && offset >= 0 && offset < maxPosition && length < maxPosition
	}
	f := function(ast.Substring)
	f.Operands = []logic.Type{logic.Text, logic.Number, logic.Number}
	f.Defined = func(args []*logic.Term) *logic.Formula {
		if _, _, ok := bounds(args); ok {
			return logic.Is(args[0], logic.Text)
		}
		return nil
	}
	f.Edit = func(args []*logic.Term) (*logic.Term, logic.Editor) {
		if offset, length, ok := bounds(args); ok {
			return args[0], logic.Substring(offset, length)
		}
		return nil, logic.Editor{}
	}
	return f
}

func split() *logic.Function {
	f := onStrings(ast.Split)
	f.Members = logic.Text
	f.Separator = func(args []*logic.Term) (*logic.Term, string) {
		if separator, ok := text(args[1]); ok && separator != "" {
			return args[0], separator
		}
		return nil, ""
	}
	f.Axiom = func(call *logic.Term, _ []*logic.Term) *logic.Formula {
		_, args := call.Call()
		whole, separator := f.Separator(args)
		if whole == nil {
			return logic.True
		}
		inPart := logic.Any(call, func(_, part *logic.Term) *logic.Formula { return containing(part, separator) })
		some := logic.Any(call, func(_, _ *logic.Term) *logic.Formula { return logic.True })
		return implies(logic.Is(whole, logic.Text), logic.Without(some, inPart))
	}
	f.Propose = func(_ []*logic.Term, tried []ast.Value, wanted ast.Value) [][]ast.Value {
		if wanted == nil || tried[1] == nil {
			return nil
		}
		if joined, _ := compute(ast.Concat, []ast.Value{tried[1], wanted}); joined.Value != nil {
			return [][]ast.Value{{joined.Value, tried[1]}}
		}
		return nil
	}
	return f
}

// trimming returns a built-in whose result never matches a pattern, in which %s stands for what it trims.
func trimming(builtin *ast.Builtin, leftover string) *logic.Function {
	f := onStrings(builtin)
	f.Axiom = func(call *logic.Term, _ []*logic.Term) *logic.Formula {
		cutset := " \t\r\n"
		if _, args := call.Call(); len(args) > 1 {
			cutset, _ = text(args[1])
		}
		if cutset == "" {
			return logic.True
		}
		expr := strings.ReplaceAll(leftover, "%s", characterClass(cutset))
		return logic.Not(matching(call, expr, "", "%s is not trimmed"))
	}
	return f
}

// characterClass spells some characters for use between the brackets of a regular expression.
func characterClass(characters string) string {
	return strings.ReplaceAll(regexp.QuoteMeta(characters), "-", `\-`)
}
