package symbolic

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Asked for the department of an unknown user, OPA answers once for each user. So
// the records are first held back from it, and the lookup that it leaves is split
// into one case for each department. Where that does not work out, OPA gets them after all.

// heldBack returns the sections of data.facts in which a rule looks up attributes under a name that may be unknown.
func (t *task) heldBack() []ast.Ref {
	var sections []ast.Ref
	for name, section := range rbac.Sections {
		if slices.ContainsFunc(t.rule.Reads.Attributes, func(a policy.Attribute) bool {
			return a.Of == section.Of && a.Subject == "" && (!a.Own || t.rule.Reads.UserName)
		}) {
			sections = append(sections, policy.FactsRoot.Append(ast.StringTerm(name)))
		}
	}
	return sections
}

// record is the length of data.facts.SECTION[NAME].
const record = 4

// splitLookup returns the section of a reference into a record, and the constant path inside that.
func splitLookup(ref ast.Ref) (section string, path []string, ok bool) {
	if len(ref) < record {
		return "", nil, false
	}
	for _, part := range ref[record:] {
		key, isName := part.Value.(ast.String)
		if !isName {
			break
		}
		path = append(path, string(key))
	}
	name, ok := ref[2].Value.(ast.String)
	return string(name), path, ok
}

// lookupValues returns the cases of a reference into a record of data.facts.
func (t *translator) lookupValues(ref ast.Ref) ([]choice, bool) {
	section, path, ok := splitLookup(ref)
	if !ok {
		return nil, false
	}
	var cases []choice
	switch c := t.columnOf(ref); {
	case c != nil:
		cases = slices.Clone(c.cases)
	case ast.IsScalar(ref[record-1].Value):
		if value := t.read(slices.Concat([]string{"facts", section, rbac.UserName(ref[record-1].Value)}, path)); value != nil {
			cases = only(ast.NewTerm(value))
		}
	default:
		return nil, false
	}
	for i := 0; i < len(cases) && record+len(path) < len(ref); i++ {
		cases[i].value = ast.NewTerm(append(ast.Ref{cases[i].value}, ref[record+len(path):]...))
	}
	return cases, true
}

// read returns the value at a path below data, and notes it if it is about the stand-in.
func (t *task) read(path []string) ast.Value {
	if len(path) < 3 || path[2] != standIn || path[1] != "users" {
		return t.evaluator.Store.Lookup(path)
	}
	t.self.note(question{kind: field, a: strings.Join(append([]string{""}, path[3:]...), pathSeparator)})
	return t.evaluator.Store.Field(facts.Users, t.self.Session.User, path[3:])
}

// column is each value that the records of a section have at one path, with the names under which a variable finds it.
type column struct {
	once   sync.Once
	cases  []choice
	unions sync.Map // by which cases they join
}

// columnOf returns the column that a reference with an unknown name reads, or nil.
func (t *translator) columnOf(ref ast.Ref) *column {
	section, path, ok := splitLookup(ref)
	if !ok || !slices.ContainsFunc(t.withheld, ref.HasPrefix) {
		return nil
	}
	v, isVar := t.variable(ref[record-1])
	if !isVar || v.Type != logic.Text && v.Type != logic.Name {
		return nil
	}
	known, _ := t.columns.LoadOrStore(fmt.Sprintf("%q %q %v", section, path, v), new(column))
	c := known.(*column)
	c.once.Do(func() { c.fill(t.evaluator, rbac.Sections[section].Of, path, v) })
	return c
}

func (c *column) fill(e *policy.Evaluator, of facts.Entity, path []string, v logic.Var) {
	var names [][]string
	position := map[string]int{}
	for _, name := range e.Index.State.Names(of) {
		value := e.Store.Field(of, name, path)
		if value == nil {
			continue
		}
		i, ok := position[value.String()]
		if !ok {
			i, c.cases, names = len(c.cases), append(c.cases, choice{value: ast.NewTerm(value)}), append(names, nil)
			position[value.String()] = i
		}
		names[i] = append(names[i], name)
	}
	for i := range c.cases {
		c.cases[i].when = logic.In(v, names[i]...)
	}
}

// maxListed is the most names that a condition lists where it could say how to look them up.
const maxListed = 12

// compareColumn translates a comparison of a lookup with a constant at one go, or returns nil.
// Where every user has a level of their own, this is done once for each user.
func (t *translator) compareColumn(lookup *ast.Term, rel logic.Relation, constant *ast.Term) *logic.Formula {
	ref, _ := lookup.Value.(ast.Ref)
	if _, path, _ := splitLookup(ref); len(ref) != record+len(path) || !ast.IsConstant(constant.Value) {
		return nil
	}
	c := t.columnOf(ref)
	if c == nil {
		return nil
	}
	chosen := make([]byte, len(c.cases)/8+1)
	for i, one := range c.cases {
		if rel.Holds(one.value.Value, constant.Value) {
			chosen[i/8] |= 1 << (i % 8)
		}
	}
	union, ok := c.unions.Load(string(chosen))
	if !ok {
		var parts []*logic.Formula
		for i, one := range c.cases {
			if chosen[i/8]&(1<<(i%8)) != 0 {
				parts = append(parts, one.when)
			}
		}
		union, _ = c.unions.LoadOrStore(string(chosen), logic.Or(parts...))
	}
	if f := union.(*logic.Formula); f.Names() <= maxListed {
		return f
	}
	return logic.Labelled(union.(*logic.Formula), plumbing.Replace(fmt.Sprint(lookup, " ", rel, " ", constant)))
}
