package proof

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// origin is where a value came from. It is kept unexplained until it is known how
// much of the value matters: a rule that fetches a user's record and tests one
// attribute rests on that attribute alone. The zero origin is a constant.
type origin struct {
	via  []*Node                    // what led to the value, whichever part is used
	all  func() []*Node             // the whole value
	part func(key *ast.Term) origin // one member, which need not exist
	// member explains that an element is in a collection, or is not; nil falls back on all.
	member func(element *ast.Term) []*Node
	// exists explains that the value is there, for one that is never looked at; nil falls back on all.
	exists func() []*Node
}

func (o origin) whole() []*Node {
	if o.all == nil {
		return o.via
	}
	return slices.Concat(o.via, o.all())
}

func (o origin) presence() []*Node {
	if o.exists == nil {
		return o.whole()
	}
	return slices.Concat(o.via, o.exists())
}

func (o origin) at(key *ast.Term) origin {
	if o.part == nil {
		return origin{via: o.whole()}
	}
	return o.part(key).after(o.via)
}

func (o origin) has(element *ast.Term) []*Node {
	if o.member == nil {
		return o.whole()
	}
	return slices.Concat(o.via, o.member(element))
}

func (o origin) after(premises []*Node) origin {
	o.via = slices.Concat(premises, o.via)
	return o
}

// keyName returns a key as the store spells it.
func keyName(key *ast.Term) string {
	if name, ok := key.Value.(ast.String); ok {
		return string(name)
	}
	return key.String()
}

// inFacts is the origin of a part of data.facts.
func (e *explainer) inFacts(path []string, at facts.Source) origin {
	value := func() ast.Value { return e.Store.Lookup(append([]string{"facts"}, path...)) }
	record := func() []*Node {
		if len(path) < 2 {
			return nil
		}
		if section, ok := rbac.Sections[path[0]]; ok {
			return e.exists(section.Of, path[1], at)
		}
		return nil
	}
	all := func() []*Node {
		if value() == nil {
			if nodes := record(); len(nodes) > 0 && !nodes[0].Holds {
				return nodes
			}
			return []*Node{absent(sayPath(path), at)}
		}
		if cited := e.Store.Cite(path); len(cited) > 0 && len(path) != 2 {
			return cite(cited...)
		} else if len(path) == 2 {
			return distinct(append(record(), cite(cited...)...))
		}
		return record()
	}
	o := origin{all: all, part: func(key *ast.Term) origin { return e.inFacts(append(slices.Clip(path), keyName(key)), at) }}
	if len(path) <= 3 && (len(path) < 3 || path[2] != "sensitivity") {
		o.exists = record
	}
	o.member = func(element *ast.Term) []*Node {
		if list, ok := value().(*ast.Array); ok {
			for i := range list.Len() {
				if list.Elem(i).Equal(element) {
					return o.part(ast.InternedTerm(i)).whole()
				}
			}
		}
		return all()
	}
	return o
}

// sayPath says what is lacking at a path below data.facts.
func sayPath(path []string) string {
	if len(path) > 3 && path[2] == "attributes" {
		return facts.Quote(path[1]) + " has the attribute " + facts.Quote(strings.Join(path[3:], "."))
	}
	return "data.facts." + strings.Join(path, ".") + " is defined"
}

// inInput is the origin of a part of the input. Only context needs saying, as the claim at the top names the rest.
func (e *explainer) inInput(path ast.Ref, at facts.Source) origin {
	return origin{
		part:   func(key *ast.Term) origin { return e.inInput(path.Append(key), at) },
		exists: func() []*Node { return nil },
		all: func() []*Node {
			name := strings.TrimPrefix(path.String(), "input.")
			value, err := e.input.Value.Find(path[1:])
			switch {
			case err != nil:
				return []*Node{absent(name+" is given", at)}
			case len(path) < 3:
				return nil
			}
			claim := name + " = " + value.String()
			for _, key := range e.rule.Policy.Context {
				if key.Var.Name == name && e.ruling.Input.Context[key.Var] == nil {
					claim += ", by default"
				}
			}
			return []*Node{{Kind: Context, Claim: claim, Holds: true, Source: at}}
		},
	}
}
