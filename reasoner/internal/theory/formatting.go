package theory

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

func addFormatting(all map[string]translation) {
	sprintf := total(ast.Sprintf, logic.Text, logic.Array)
	sprintf.Simplify = formatted
	all[ast.Sprintf.Name] = calling(sprintf)

	concat := function(ast.Concat)
	concat.Operands = []logic.Type{logic.Text, logic.Array | logic.Set}
	concat.Simplify = concatenated
	concat.Defined = func(args []*logic.Term) *logic.Formula {
		other := logic.Any(args[1], func(_, v *logic.Term) *logic.Formula { return logic.Not(logic.Is(v, logic.Text)) })
		return logic.And(logic.Is(args[0], logic.Text), logic.Is(args[1], logic.Array|logic.Set), logic.Not(other))
	}
	concat.Propose = func(_ []*logic.Term, tried []ast.Value, wanted ast.Value) [][]ast.Value {
		if wanted == nil || tried[0] == nil {
			return nil
		}
		parts, _ := compute(ast.Split, []ast.Value{wanted, tried[0]})
		return [][]ast.Value{{tried[0], parts.Value}}
	}
	all[ast.Concat.Name] = calling(concat)

	template := function(ast.InternalTemplateString)
	template.Format = "text(%s)"
	template.Simplify = interpolated
	all[ast.InternalTemplateString.Name] = calling(template)
}

const joinName = "join"

// join returns some texts one after another. It has no value if one of them is no text.
func join(parts ...*logic.Term) *logic.Term {
	f := &logic.Function{
		Name:     joinName,
		Operands: slices.Repeat([]logic.Type{logic.Text}, len(parts)),
		Result:   logic.Text,
		Total:    true,
		Spell:    spellJoin,
		Compute:  computeJoin,
		Simplify: simplifyJoin,
		Edit:     editJoin,
		Axiom:    joinAxiom,
	}
	return logic.Apply(f, parts...)
}

func computeJoin(args []ast.Value) *logic.Term {
	var joined strings.Builder
	for _, arg := range args {
		joined.WriteString(string(arg.(ast.String)))
	}
	return logic.String(joined.String())
}

// simplifyJoin dissolves inner joins, and makes one of constants that follow each other.
func simplifyJoin(args []*logic.Term) *logic.Term {
	var parts []*logic.Term
	for _, arg := range args {
		inner := []*logic.Term{arg}
		if f, operands := arg.Call(); f != nil && f.Name == joinName {
			inner = operands
		}
		for _, part := range inner {
			next, known := text(part)
			var last string
			afterKnown := false
			if len(parts) > 0 {
				last, afterKnown = text(parts[len(parts)-1])
			}
			switch {
			case known && afterKnown:
				parts[len(parts)-1] = logic.String(last + next)
			case !known || next != "":
				parts = append(parts, part)
			}
		}
	}
	switch {
	case len(parts) == 1:
		return logic.Only(logic.Is(parts[0], logic.Text), parts[0])
	case slices.Equal(parts, args):
		return nil
	}
	return join(parts...)
}

func editJoin(args []*logic.Term) (*logic.Term, logic.Editor) {
	var unknown *logic.Term
	var prefix, suffix string
	for _, arg := range args {
		constant, known := text(arg)
		switch {
		case known && unknown == nil:
			prefix += constant
		case known:
			suffix += constant
		case unknown != nil:
			return nil, logic.Editor{}
		default:
			unknown = arg
		}
	}
	return unknown, logic.Wrap(prefix, suffix)
}

// joinAxiom says that the result has the known parts in their order.
func joinAxiom(call *logic.Term, _ []*logic.Term) *logic.Formula {
	_, args := call.Call()
	expr := "(?s)^"
	for _, arg := range args {
		if constant, known := text(arg); known {
			expr += regexp.QuoteMeta(constant)
		} else {
			expr += ".*"
		}
	}
	return implies(logic.Is(call, logic.Present), matching(call, expr+"$", "", "%s has its parts"))
}

func spellJoin(args []*logic.Term, spell func(*logic.Term) string) string {
	var format string
	var operands []string
	for _, arg := range args {
		if constant, known := text(arg); known {
			format += escapeFormat(constant)
			continue
		}
		verb := "%s"
		if f, inner := arg.Call(); f != nil && strings.HasPrefix(f.Name, verbName) {
			verb = spellVerb(strings.TrimPrefix(f.Name, verbName))
			arg = inner[0]
		}
		format += verb
		operands = append(operands, spell(arg))
	}
	return fmt.Sprintf("sprintf(%s, [%s])", strconv.Quote(format), strings.Join(operands, ", "))
}

func escapeFormat(s string) string { return strings.ReplaceAll(s, "%", "%%") }

func concatenated(args []*logic.Term) *logic.Term {
	elements, ok := args[1].Elements()
	if !ok {
		return nil
	}
	var parts []*logic.Term
	for i, element := range elements {
		if i > 0 {
			parts = append(parts, args[0])
		}
		parts = append(parts, element)
	}
	return logic.Only(logic.Is(args[0], logic.Text), join(parts...))
}

var verbs = regexp.MustCompile(`%.?`)

// formatted takes a known format apart, if its verbs are plain ones.
func formatted(args []*logic.Term) *logic.Term {
	format, known := text(args[0])
	values, listed := args[1].Elements()
	if !known || !listed {
		return nil
	}
	var parts []*logic.Term
	end := 0
	for _, span := range verbs.FindAllStringIndex(format, -1) {
		parts = append(parts, logic.String(format[end:span[0]]))
		end = span[1]
		switch verb := format[span[0]:end]; {
		case verb == "%%":
			parts = append(parts, logic.String("%"))
		case len(values) > 0 && (verb == "%s" || verb == "%v" || verb == "%d"):
			parts = append(parts, logic.Apply(withVerb(verb), values[0]))
			values = values[1:]
		default:
			return nil
		}
	}
	if len(values) > 0 {
		return nil
	}
	return join(append(parts, logic.String(format[end:]))...)
}

const verbName = "format "

// inTemplate is the verb for a value in a template string.
const inTemplate = "{}"

func spellVerb(verb string) string { return strings.Replace(verb, inTemplate, "%v", 1) }

// withVerb returns the function that formats one value.
func withVerb(verb string) *logic.Function {
	keepsText := verb != "%d"
	builtin := ast.Sprintf
	operands := func(value *ast.Term) []ast.Value { return []ast.Value{ast.String(verb), ast.NewArray(value)} }
	if verb == inTemplate {
		builtin = ast.InternalTemplateString
		operands = func(value *ast.Term) []ast.Value { return []ast.Value{ast.NewArray(ast.SetTerm(value))} }
	}
	return &logic.Function{
		Name:   verbName + verb,
		Format: `sprintf("` + escapeFormat(spellVerb(verb)) + `", [%s])`,
		Result: logic.Text,
		Total:  true,
		Compute: func(args []ast.Value) *logic.Term {
			result, _ := compute(builtin, operands(ast.NewTerm(args[0])))
			return logic.Constant(result.Value)
		},
		Simplify: func(args []*logic.Term) *logic.Term {
			if keepsText && args[0].Kinds()&^logic.Absent == logic.Text {
				return args[0]
			}
			return nil
		},
		Axiom: func(call *logic.Term, _ []*logic.Term) *logic.Formula {
			_, args := call.Call()
			isText := logic.And(logic.Const(keepsText), logic.Is(args[0], logic.Text))
			return implies(isText, logic.Test(call, logic.Equal, args[0]))
		},
		Propose: func(_ []*logic.Term, _ []ast.Value, wanted ast.Value) [][]ast.Value {
			spelled, _ := wanted.(ast.String)
			if value, err := ast.ValueFromReader(strings.NewReader(string(spelled))); err == nil {
				return at(1, 0, value)
			}
			return nil
		},
	}
}

// interpolated joins the parts of a template string, unless one may have several values, which is an error.
// The compiler has made a set of each part that is an expression.
func interpolated(args []*logic.Term) *logic.Term {
	parts, ok := args[0].Elements()
	if !ok {
		return nil
	}
	for i, part := range parts {
		if part.Kinds() == logic.Text {
			continue
		}
		members := logic.Each(part, value)
		if part.Kinds() != logic.Set || logic.Disagree(members) != logic.False {
			return nil
		}
		spelled := logic.Apply(withVerb(inTemplate), logic.Choose(members))
		parts[i] = logic.Otherwise(spelled, logic.String("<undefined>"))
	}
	return join(parts...)
}
