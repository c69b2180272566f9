package theory

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/logic"
)

func addPatterns(all map[string]translation) {
	startsWith := affix{ast.StartsWith, true, false}.function()
	endsWith := affix{ast.EndsWith, false, true}.function()
	all[ast.StartsWith.Name] = calling(startsWith)
	all[ast.EndsWith.Name] = calling(endsWith)
	all[ast.Contains.Name] = calling(affix{builtin: ast.Contains}.function())
	all[ast.AnyPrefixMatch.Name] = anyAffix(startsWith)
	all[ast.AnySuffixMatch.Name] = anyAffix(endsWith)

	regex := function(ast.RegexMatch)
	regex.Operands = []logic.Type{logic.Text, logic.Text}
	regex.Simplify = regexMatch
	regex.Propose = func(_ []*logic.Term, tried []ast.Value, _ ast.Value) [][]ast.Value {
		subject, _ := tried[1].(ast.String)
		return at(2, 0, ast.String(regexp.QuoteMeta(string(subject))), ast.String("^none$"), ast.String("("))
	}
	all[ast.RegexMatch.Name] = calling(regex)
	all[ast.RegexMatchDeprecated.Name] = calling(regex)

	glob := function(ast.GlobMatch)
	glob.Operands = []logic.Type{logic.Text, logic.Array | logic.Null, logic.Text}
	glob.Simplify = globMatch
	glob.Propose = func([]*logic.Term, []ast.Value, ast.Value) [][]ast.Value {
		return at(3, 0, ast.String("**"), ast.String("none"), ast.String("["))
	}
	all[ast.GlobMatch.Name] = calling(glob)
}

// languages keeps each language, and so the automaton that is built as it is used.
var languages = struct {
	sync.Mutex
	known map[[3]string]*logic.Language
}{known: map[[3]string]*logic.Language{}}

// maxLanguages bounds that memory in a server, where patterns can come from requests.
const maxLanguages = 4096

// matching tests a term against a regular expression. It returns nil if that does not compile.
func matching(t *logic.Term, expr, pattern, phrase string) *logic.Formula {
	key := [3]string{expr, pattern, phrase}
	languages.Lock()
	language := languages.known[key]
	if language == nil {
		if len(languages.known) >= maxLanguages {
			clear(languages.known)
		}
		language, _ = logic.NewLanguage(expr, pattern, phrase)
		languages.known[key] = language
	}
	languages.Unlock()
	if language == nil {
		return nil
	}
	return logic.Matches(t, language)
}

// ofText returns the result of a test that takes a text.
func ofText(subject *logic.Term, passes *logic.Formula) *logic.Term {
	if passes == nil {
		return nil
	}
	return logic.Only(logic.Is(subject, logic.Text), logic.Bool(passes))
}

// affix is a built-in that looks for one text in another.
type affix struct {
	builtin        *ast.Builtin
	atStart, atEnd bool
}

func containing(t *logic.Term, part string) *logic.Formula {
	return affix{builtin: ast.Contains}.test(t, part)
}

// test looks for a known text.
func (a affix) test(subject *logic.Term, part string) *logic.Formula {
	expr := regexp.QuoteMeta(part)
	pattern := part
	if a.atStart {
		expr = "^" + expr
	} else {
		pattern = "*" + pattern
	}
	if a.atEnd {
		expr += "$"
	} else {
		pattern += "*"
	}
	if strings.Contains(part, "*") {
		pattern = "" // A listing has no way to spell it.
	}
	return matching(subject, expr, pattern, a.builtin.Name+"(%s, "+ast.String(part).String()+")")
}

// partsOf returns all that the built-in finds in a known text.
func (a affix) partsOf(whole string) []string {
	var parts []string
	cuts := []int{len(whole)}
	for i := range whole {
		cuts = append(cuts, i)
	}
	for _, from := range cuts {
		for _, to := range cuts {
			if from <= to && (!a.atStart || from == 0) && (!a.atEnd || to == len(whole)) {
				parts = append(parts, whole[from:to])
			}
		}
	}
	return parts
}

func (a affix) function() *logic.Function {
	const maxListed = 64
	f := onStrings(a.builtin)
	f.Simplify = func(args []*logic.Term) *logic.Term {
		if part, ok := text(args[1]); ok {
			return ofText(args[0], a.test(args[0], part))
		}
		if whole, ok := text(args[0]); ok && len(whole) <= maxListed {
			label := a.builtin.Name + "(" + strconv.Quote(whole) + ", " + args[1].String() + ")"
			return ofText(args[1], logic.LabelledFor(args[1], logic.Among(args[1], a.partsOf(whole)...), label))
		}
		return nil
	}
	// Whoever has "home/" + user + "/" at the start has "home/" there, and "/" somewhere.
	f.Axiom = func(call *logic.Term, _ []*logic.Term) *logic.Formula {
		_, args := call.Call()
		inner, parts := args[1].Call()
		var found []*logic.Formula
		for i := 0; inner != nil && inner.Name == joinName && i < len(parts); i++ {
			if constant, ok := text(parts[i]); ok {
				where := affix{a.builtin, a.atStart && i == 0, a.atEnd && i == len(parts)-1}
				found = append(found, where.test(args[0], constant))
			}
		}
		return implies(logic.Is(call, logic.TrueValue), logic.And(found...))
	}
	return f
}

// anyAffix looks for any of some texts in any of some others. Either operand may be a single text.
func anyAffix(test *logic.Function) translation {
	texts := func(t *logic.Term) (list *logic.Term, valid *logic.Formula) {
		list = logic.Either(logic.Is(t, logic.Text), logic.Tuple(t), t)
		other := logic.Any(t, func(_, v *logic.Term) *logic.Formula { return logic.Not(logic.Is(v, logic.Text)) })
		return list, logic.Without(logic.Is(t, logic.Text|logic.Array|logic.Set), other)
	}
	return func(args []*logic.Term) *logic.Term {
		subjects, validSubjects := texts(args[0])
		parts, validParts := texts(args[1])
		found := logic.Any(subjects, func(_, subject *logic.Term) *logic.Formula {
			return logic.Any(parts, func(_, part *logic.Term) *logic.Formula {
				return logic.Is(logic.Apply(test, subject, part), logic.TrueValue)
			})
		})
		return logic.Only(logic.And(validSubjects, validParts), logic.Bool(found))
	}
}

func regexMatch(args []*logic.Term) *logic.Term {
	expr, ok := text(args[0])
	if !ok {
		return nil
	}
	if _, err := regexp.Compile(expr); err != nil {
		return logic.Undefined
	}
	return ofText(args[1], matching(args[1], expr, "", "%s matches the expression "+args[0].String()))
}

func globMatch(args []*logic.Term) *logic.Term {
	pattern, ok := text(args[0])
	if !ok || !args[1].Known() {
		return nil
	}
	// OPA says whether the pattern and the delimiters are valid.
	if trial, _ := compute(ast.GlobMatch, []ast.Value{args[0].Value(), args[1].Value(), ast.String("")}); trial.Failed {
		return logic.Undefined
	}
	var delimiters string
	list, isList := args[1].Elements()
	for _, element := range list {
		delimiter, _ := text(element)
		delimiters += delimiter
	}
	if isList && len(list) == 0 {
		delimiters = "."
	}
	expr, ok := GlobExpr(pattern, delimiters)
	if !ok {
		return nil
	}
	return ofText(args[2], matching(args[2], expr, "", "%s matches "+args[0].String()))
}
