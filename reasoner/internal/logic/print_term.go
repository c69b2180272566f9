package logic

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// String returns the term much as Rego would spell it.
func (t *Term) String() string { return new(printer).term(t) }

// maxConstant is the length at which the spelling of a known collection is cut.
const maxConstant = 200

func (p *printer) term(t *Term) string {
	switch t.op {
	case termConstant:
		return spellConstant(t.value)
	case termVariable:
		if t.variable.Name == "" {
			return "_" + strconv.FormatUint(t.ID()%1000, 10)
		}
		return t.variable.Name
	case termBound:
		return p.loopVariable(t.level, t.variable.Name == keyName)
	case termIndex:
		if name, ok := t.args[1].value.(ast.String); ok && ast.IsVarCompatibleString(string(name)) {
			return p.term(t.args[0]) + "." + string(name)
		}
		return p.term(t.args[0]) + "[" + p.term(t.args[1]) + "]"
	case termSize:
		return "count(" + p.term(t.args[0]) + ")"
	case termCall:
		return p.call(t)
	case termCases:
		if t.label != "" {
			return t.label
		}
		return "(" + p.entries(t.entries, false, "; ") + ")"
	case termCollection:
		if t.kinds == Array {
			return "[" + p.entries(t.entries, false, ", ") + "]"
		}
		return "{" + p.entries(t.entries, t.kinds != Set, ", ") + "}"
	}
	return "_"
}

func spellConstant(value ast.Value) string {
	if value == nil {
		return "undefined"
	}
	text := []rune(value.String())
	if len(text) > maxConstant && kindOf(value)&Collection != 0 {
		return string(text[:maxConstant]) + "…" + string(text[len(text)-1])
	}
	return string(text)
}

func (p *printer) call(t *Term) string {
	f := t.function
	if f.Spell != nil {
		return f.Spell(t.args, p.term)
	}
	args := make([]string, len(t.args))
	operands := make([]any, len(t.args))
	for i, arg := range t.args {
		args[i] = p.term(arg)
		// Only arithmetic inside arithmetic needs brackets, and a sum at the start of a sum does not.
		if inner, _ := arg.Call(); inner != nil && inner.Operator != 0 && f.Operator != 0 {
			if i > 0 || inner.Operator <= Minus && f.Operator > Minus {
				args[i] = "(" + args[i] + ")"
			}
		}
		operands[i] = args[i]
	}
	if f.Format != "" {
		return fmt.Sprintf(f.Format, operands...)
	}
	return f.Name + "(" + strings.Join(args, ", ") + ")"
}

func (p *printer) entries(entries []Entry, keyed bool, separator string) string {
	parts := make([]string, len(entries))
	for i, e := range entries {
		switch {
		case e.over != nil:
			parts[i] = p.loop(e, keyed, separator)
		case e.group != nil:
			parts[i] = "(" + p.entries(e.group, keyed, separator) + ")"
		case keyed:
			parts[i] = p.term(e.key) + ": " + p.term(e.value)
		default:
			parts[i] = p.term(e.value)
		}
		if e.when != True {
			parts[i] += " if " + p.formula(e.when)
		}
	}
	return strings.Join(parts, separator)
}

// loop spells a loop like a comprehension: x.name | some x in input.users; x.active.
func (p *printer) loop(e Entry, keyed bool, separator string) string {
	collection := p.term(e.over)
	defer p.enter(e.level)()
	variables := p.loopVariables(e.level, usesKey(e.level, func(w *walker) { w.walkEntries(e.group) }))
	group := slices.Clone(e.group)
	var condition string
	if len(group) == 1 && group[0].when != True {
		condition = "; " + p.formula(group[0].when)
		group[0].when = True
	}
	return p.entries(group, keyed, separator) + " | some " + variables + " in " + collection + condition
}

// enter gives the variables of a loop the next free names, until the function that it returns is called.
func (p *printer) enter(level uint8) (leave func()) {
	if p.depths == nil {
		p.depths = map[uint8]int{}
	}
	p.depths[level] = len(p.depths)
	return func() { delete(p.depths, level) }
}

func (p *printer) loopVariable(level uint8, isKey bool) string {
	names := "xyz"
	if isKey {
		names = "ijk"
	}
	depth := p.depths[level]
	if depth < len(names) {
		return names[depth : depth+1]
	}
	return names[:1] + strconv.Itoa(depth+1)
}

func (p *printer) loopVariables(level uint8, withKey bool) string {
	if withKey {
		return p.loopVariable(level, true) + ", " + p.loopVariable(level, false)
	}
	return p.loopVariable(level, false)
}
