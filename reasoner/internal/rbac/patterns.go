package rbac

import (
	"maps"
	"slices"
	"strconv"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
)

// Language returns the names that a pattern matches.
func (x *Index) Language(p facts.Pattern) *logic.Language {
	if known, ok := x.languages.Load(p); ok {
		return known.(*logic.Language)
	}
	language, err := logic.NewLanguage(p.Expr(), p.Text, "%s matches "+strconv.Quote(p.Text))
	if err != nil {
		panic(err) // Readers refuse a pattern that does not compile.
	}
	known, _ := x.languages.LoadOrStore(p, language)
	return known.(*logic.Language)
}

// Matches reports whether a pattern matches a name.
func (x *Index) Matches(p facts.Pattern, name string) bool {
	if p.Literal() {
		return p.Text == name
	}
	return x.Language(p).Has(name)
}

// Test returns the formula that is true when the pattern matches v.
func (x *Index) Test(v logic.Var, p facts.Pattern) *logic.Formula {
	if p.Literal() {
		return logic.In(v, p.Text)
	}
	return logic.Match(v, x.Language(p))
}

// Formula returns the condition on action and object under which one of the facts matches.
func (x *Index) Formula(list []*facts.Fact) *logic.Formula {
	if len(list) == 1 {
		p := list[0].Permission()
		return logic.And(x.Test(ActionVar, p.Action), x.Test(ObjectVar, p.Object))
	}
	objects := map[string][]string{} // of the literal facts, by action
	var parts []*logic.Formula
	for _, f := range list {
		if IsPattern(f) {
			p := f.Permission()
			parts = append(parts, logic.And(x.Test(ActionVar, p.Action), x.Test(ObjectVar, p.Object)))
		} else {
			objects[f.Name] = append(objects[f.Name], f.Object)
		}
	}
	for _, action := range slices.Sorted(maps.Keys(objects)) {
		parts = append(parts, logic.And(logic.In(ActionVar, action), logic.In(ObjectVar, objects[action]...)))
	}
	return logic.Gather(parts...)
}
