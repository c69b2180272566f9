package cases

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/symbolic"
)

// The unknowns that all sides share: the input, and the parts of data that the repository does not hold.
var (
	inputVar = logic.Var{Name: "input", Type: logic.JSON}
	dataVar  = logic.Var{Name: "data", Type: logic.JSON}
)

// meaning is what an entry comes to on an input that is not known.
type meaning struct {
	*Policy
	// evaluator has the values of the rules, and is guarded by inUse.
	evaluator *symbolic.Evaluator
	inUse     *sync.Mutex
	value     *logic.Term
	// grants is where the value means a permit. Like the value, it means nothing where evaluation fails.
	grants, fails *logic.Formula
	// admitted is the inputs that fit the schema, which is written at schema.
	admitted *logic.Formula
	schema   facts.Source
	// tested returns the inputs of the owners' tests.
	tested func() []ast.Value
	// since is set if a check may pass over what this other side has just the same.
	since *meaning
}

// cancellation lets the evaluator ask whether a context has ended.
type cancellation struct{ ctx context.Context }

func (cancellation) Cancel()           {}
func (c cancellation) Cancelled() bool { return c.ctx.Err() != nil }

// meaning returns a copy of what the entry comes to. It is safe for concurrent use.
func (p *Policy) meaning(ctx context.Context) (*meaning, error) {
	p.once.Do(func() { p.evaluated, p.err = p.evaluate(ctx) })
	if p.err != nil {
		return nil, p.err
	}
	return new(*p.evaluated), nil
}

func (p *Policy) evaluate(ctx context.Context) (*meaning, error) {
	m := &meaning{Policy: p, inUse: new(sync.Mutex), value: logic.Undefined, fails: logic.False, admitted: logic.False}
	m.tested = sync.OnceValue(p.testInputs)
	if p.exists() {
		m.evaluator = symbolic.New(symbolic.Program{
			Compiler: p.Compiler,
			Input:    logic.Variable(inputVar),
			Data:     p.document(),
			// A token that is only decoded can be made up, which makes a witness that needs no assumption.
			External: func(name string) bool { return name != ast.JWTDecode.Name && p.External(name) },
			Cancel:   cancellation{ctx},
		})
		result, err := m.evaluator.Ref(p.Ref)
		if err != nil {
			return nil, cmp.Or(context.Cause(ctx), err)
		}
		m.value = result.Value
		if logic.NewProver(ctx).Possible(result.Fails) {
			m.fails = result.Fails
		}
		m.admitted = admittedBy(p.Schemas)
		if m.admitted != logic.True {
			m.schema = p.Schemas[0].Source
		}
	}
	m.grants = m.Grants(m.value)
	return m, nil
}

// document returns the data, with an unknown in the place of each part that is read and not held.
func (p *Policy) document() func(path []*logic.Term) *logic.Term {
	held := symbolic.Document(logic.Constant(p.Data))
	unknown := symbolic.Document(logic.Variable(dataVar))
	return func(path []*logic.Term) *logic.Term {
		ref := ast.DefaultRootRef.Copy()
		for i := 0; i < len(path) && path[i].Value() != nil; i++ {
			ref = append(ref, ast.NewTerm(path[i].Value()))
		}
		if slices.ContainsFunc(p.UnknownData, ref.HasPrefix) {
			return unknown(path)
		}
		return held(path)
	}
}

func (m *meaning) permits() *logic.Formula { return logic.Without(m.grants, m.fails) }

// isTrueOr returns the one outcome other than true that the entry can have, or nil if there may be several.
func (m *meaning) isTrueOr() *logic.Term {
	switch m.value.Kinds() &^ logic.TrueValue {
	case logic.Absent:
		return logic.Undefined
	case logic.FalseValue:
		return logic.Bool(logic.False)
	case logic.FalseValue | logic.Absent:
		if m.isDefault(ast.Boolean(false)) && m.Rules()[0].Ref().Equal(m.Ref) {
			return logic.Bool(logic.False)
		}
	}
	return nil
}

// possibleValue is one outcome that an entry has under a condition.
type possibleValue struct {
	when, permits *logic.Formula
	value         *logic.Term // nil for an error
	// isFallback is set for what the entry comes to where no body holds.
	isFallback bool
}

func (m *meaning) values() []possibleValue {
	all := []possibleValue{{when: m.fails, permits: logic.False}}
	for _, a := range m.value.Alternatives() {
		all = append(all, possibleValue{
			when:       logic.Without(a.When, m.fails),
			permits:    m.Grants(a.Value),
			value:      a.Value,
			isFallback: a.Value == logic.Undefined || m.isDefault(a.Value.Value()),
		})
	}
	return all
}

func (m *meaning) isDefault(value ast.Value) bool {
	for _, rule := range m.Rules() {
		if rule.Default && value != nil && rule.Head.Value.Value.Compare(value) == 0 {
			return true
		}
	}
	return false
}

func (v possibleValue) differsFrom(other possibleValue) *logic.Formula {
	hasValue := func(t *logic.Term) bool { return t != nil && t != logic.Undefined }
	switch {
	case v.when == logic.False || other.when == logic.False:
		return logic.False
	case hasValue(v.value) && hasValue(other.value):
		return logic.Not(logic.Test(v.value, logic.Equal, other.value))
	}
	return logic.Const(v.value != other.value)
}

// namesOf returns the names of the rules of some sides. They are worked out when a condition first needs one.
func namesOf(sides []*meaning) ruleNames {
	return sync.OnceValue(func() map[uint64]string {
		names := map[uint64]string{}
		for _, m := range sides {
			m.addNames(names)
		}
		return names
	})
}

func (m *meaning) addNames(names map[uint64]string) {
	m.inUse.Lock()
	defer m.inUse.Unlock()
	named := map[string]bool{m.Ref.String(): true}
	for _, rule := range m.reached() {
		if len(rule.Head.Args) > 0 || !rule.Ref().IsGround() || addsMembers(rule) || named[nameOf(rule)] {
			continue
		}
		named[nameOf(rule)] = true
		if result, err := m.evaluator.Ref(rule.Ref()); err == nil {
			names[logic.Truthy(result.Value).Condensed().ID()] = nameOf(rule)
		}
	}
}

func addsMembers(rule *ast.Rule) bool { return rule.Head.RuleKind() == ast.MultiValue }
