package cases

import (
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Edit is a definition of a rule, or a part of the data, that differs between two sides.
type Edit struct {
	// Name is the reference of the rule or of the data.
	Name   string
	IsData bool
	// Old and New say which sides have it.
	Old, New bool
	// Removed and Added are the lines, or the values, that only one side has.
	Removed, Added []string
	// Source is on the new side, if that has it.
	Source facts.Source

	at   [2]facts.Source // of the definition on each side
	path ast.Ref         // of data
}

// generatedName finds the variables that the compiler makes, and the strings, in which there are none.
var generatedName = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|__local\d+__|\$\d+`)

// bareHead matches a first line that says no more than the name of its rule.
var bareHead = regexp.MustCompile(`^\w+( if)? *\{$`)

// definition is one body of a rule.
type definition struct {
	rule *ast.Rule
	name string
	// form is the same for definitions that differ only in layout and in the names of their variables.
	form string
}

func definitionsOf(rules []*ast.Rule) []definition {
	var all []definition
	for _, rule := range rules {
		all = append(all, definition{rule, nameOf(rule), formOf(rule)})
	}
	return all
}

func nameOf(rule *ast.Rule) string { return rule.Ref().GroundPrefix().String() }

func formOf(rule *ast.Rule) string {
	text := rule.Ref().String()
	for link := rule; link != nil; link = link.Else {
		text += ast.ArrayTerm(link.Head.Args...).String()
		for _, term := range []*ast.Term{link.Head.Key, link.Head.Value, ast.BooleanTerm(link.Default)} {
			if term != nil {
				text += " " + term.String()
			}
		}
		text += " {" + link.Body.String() + "}"
	}
	// The compiler numbers variables across all files, so an edit elsewhere renames these.
	numbers := map[string]string{}
	return generatedName.ReplaceAllStringFunc(text, func(name string) string {
		if strings.HasPrefix(name, `"`) {
			return name
		}
		if numbers[name] == "" {
			numbers[name] = "_" + ast.InternedTerm(len(numbers)).String()
		}
		return numbers[name]
	})
}

// ruleEdits pairs each definition that only one side has with the one most like it that only the other has.
func ruleEdits(before, after []*ast.Rule) []Edit {
	old := definitionsOf(before)
	next := definitionsOf(after)
	removed := lacking(old, next)
	var edits []Edit
	for _, d := range lacking(next, old) {
		edit := Edit{Name: d.name, New: true, Added: linesOf(d.rule), Source: opa.Place(d.rule.Location)}
		edit.at[newSide] = edit.Source
		if i := mostAlike(d, removed); i >= 0 {
			edit.narrow(removed[i].rule, d.rule)
			removed = slices.Delete(removed, i, i+1)
		}
		edits = append(edits, edit)
	}
	for _, d := range removed {
		edit := Edit{Name: d.name, Old: true, Removed: linesOf(d.rule), Source: opa.Place(d.rule.Location)}
		edit.at[oldSide] = edit.Source
		edits = append(edits, edit)
	}
	return edits
}

func lacking(definitions, others []definition) []definition {
	forms := map[string]bool{}
	for _, d := range others {
		forms[d.form] = true
	}
	return slices.DeleteFunc(slices.Clone(definitions), func(d definition) bool { return forms[d.form] })
}

// mostAlike returns the position of the definition of the same rule that has most lines in common, or -1.
func mostAlike(d definition, candidates []definition) int {
	best := -1
	most := -1
	lines := linesOf(d.rule)
	for i, candidate := range candidates {
		if candidate.name != d.name || candidate.rule.Default != d.rule.Default {
			continue
		}
		common := len(lines) - len(without(lines, linesOf(candidate.rule)))
		if common > most {
			best = i
			most = common
		}
	}
	return best
}

// narrow cuts the edit of a new definition to the lines in which it differs from an old one.
func (e *Edit) narrow(old, next *ast.Rule) {
	e.Old = true
	e.at[oldSide] = opa.Place(old.Location)
	e.Removed = without(linesOf(old), e.Added)
	e.Added = without(e.Added, linesOf(old))
	if len(e.Added) > 0 {
		e.Source.Line += slices.Index(rawLinesOf(next), e.Added[0])
	}
}

func without(lines, others []string) []string {
	unmatched := map[string]int{}
	for _, line := range others {
		unmatched[line]++
	}
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		unmatched[line]--
		return unmatched[line] >= 0
	})
}

// rawLinesOf returns each line of a definition, without its indentation.
func rawLinesOf(rule *ast.Rule) (lines []string) {
	for line := range strings.Lines(string(rule.Location.Text)) {
		lines = append(lines, strings.TrimSpace(line))
	}
	return lines
}

// linesOf returns the lines of a definition that say something.
func linesOf(rule *ast.Rule) []string {
	lines := rawLinesOf(rule)
	if len(lines) > 1 && bareHead.MatchString(lines[0]) {
		lines = lines[1:]
	}
	return slices.DeleteFunc(lines, func(line string) bool {
		return strings.Trim(line, "{}[](),") == "" || strings.HasPrefix(line, "#")
	})
}

// dataEdits returns the smallest parts of two documents that differ. Either may be nil.
func dataEdits(path ast.Ref, before, after *ast.Term) []Edit {
	if before.Equal(after) {
		return nil
	}
	old, oldIsObject := valueOf(before).(ast.Object)
	next, newIsObject := valueOf(after).(ast.Object)
	if !oldIsObject || !newIsObject {
		edit := Edit{Name: path.String(), IsData: true, Old: before != nil, New: after != nil, path: path}
		edit.Removed = without(membersOf(before), membersOf(after))
		edit.Added = without(membersOf(after), membersOf(before))
		return []Edit{edit}
	}
	var edits []Edit
	for _, key := range ast.NewSet(slices.Concat(old.Keys(), next.Keys())...).Slice() {
		edits = append(edits, dataEdits(path.Append(key), old.Get(key), next.Get(key))...)
	}
	return edits
}

func valueOf(term *ast.Term) ast.Value {
	if term == nil {
		return nil
	}
	return term.Value
}

// membersOf spells each element of an array, and any other value as a whole.
func membersOf(term *ast.Term) (members []string) {
	array, isArray := valueOf(term).(*ast.Array)
	switch {
	case isArray:
		array.Foreach(func(member *ast.Term) { members = append(members, member.String()) })
	case term != nil:
		members = append(members, term.String())
	}
	return members
}
