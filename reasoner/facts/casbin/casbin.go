// Package casbin reads a Casbin model and its policy as facts that decide as Enforce does.
//
// The model says how each column of a p row matches, and the row becomes a grant
// or a prohibition with those patterns. Where the model has roles, a name is
// one unless it only stands on the left of g rows; a domain is a namespace. A model
// that cannot be put this way is refused.
package casbin

import (
	"errors"
	"fmt"

	"github.com/proviso/proviso/reasoner/facts"
)

// File is a model or a policy, already decoded.
type File struct {
	Name, Text string
}

// The warnings that this reader raises.
const (
	rulePattern = "casbin-pattern"
	ruleDepth   = "casbin-link-depth"
	ruleRow     = "casbin-row"
)

// Read returns the facts that the policies state under the model. The error
// joins every [facts.Error] found.
func Read(model File, policies []File) ([]facts.Fact, []facts.Notice, error) {
	r := &reader{warned: map[string]bool{}, compiled: map[facts.Pattern]error{}}
	if r.readModel(model); len(r.faults) > 0 {
		return nil, nil, errors.Join(r.faults...)
	}
	for _, policy := range policies {
		r.readPolicy(policy)
	}
	if len(r.faults) > 0 {
		return nil, r.notices, errors.Join(r.faults...)
	}
	all := r.facts()
	return all, r.notices, nil
}

type reader struct {
	model
	rules []rule
	links []link

	compiled map[facts.Pattern]error
	warned   map[string]bool
	notices  []facts.Notice
	faults   []error
}

func (r *reader) fail(at facts.Source, format string, args ...any) {
	r.faults = append(r.faults, facts.Errorf(at, format, args...))
}

// warn says each thing once, at its first row: a policy repeats a pattern many times.
func (r *reader) warn(rule string, at facts.Source, format string, args ...any) {
	if message := fmt.Sprintf(format, args...); !r.warned[message] {
		r.warned[message] = true
		r.notices = append(r.notices, facts.Notice{Rule: rule, Source: at, Message: message})
	}
}

// everyone names the group, and its role, for the rows whose subject matches any name.
const everyone = "*"

// roles returns the names that are linked to, and the subjects that no link is about
// yet: an application often keeps its g rows elsewhere. In Casbin g(x, x) is true,
// so each is held by its own name, and the choice changes no decision.
func (r *reader) roles() (isRole map[string]bool, held []facts.Fact) {
	isRole = map[string]bool{}
	holder := map[string]bool{}
	declare := func(name string, at facts.Source) {
		if !isRole[name] {
			isRole[name] = true
			held = append(held, facts.Fact{Kind: facts.Holds, Subject: name, Name: name, Source: at})
		}
	}
	for _, l := range r.links {
		holder[l.from] = true
		declare(l.to, l.at)
	}
	for _, p := range r.rules {
		// A subject * that is only a name must stay apart from the role of everyone.
		if r.subject.linked && !holder[p.Subject] && p.Subject != everyone {
			declare(p.Subject, p.Source)
		}
	}
	return isRole, held
}

func (r *reader) facts() []facts.Fact {
	isRole, all := r.roles()
	open := false
	for _, p := range r.rules {
		if p.anyone && !open {
			open = true
			all = append(all,
				facts.Fact{Kind: facts.Includes, Subject: everyone, Object: "*", Source: p.Source},
				facts.Fact{Kind: facts.GroupHolds, Subject: everyone, Name: everyone, Source: p.Source})
		}
		switch role := p.anyone || isRole[p.Subject]; {
		case role && p.deny:
			p.Kind = facts.Forbidden
		case role:
			p.Kind = facts.Possesses
		case p.deny:
			p.Kind = facts.Denied
		default:
			p.Kind = facts.Granted
		}
		all = append(all, p.Fact)
	}
	return append(all, r.linkFacts(isRole)...)
}
