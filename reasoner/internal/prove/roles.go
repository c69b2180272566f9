package prove

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/proof"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file explains the answers of the role library, true or false, by facts.
// An absence is placed at the line that asked.

// chain cites a chain of facts, after the group of the request that it starts from, if it does.
func (p *prover) chain(chain rbac.Chain, session rbac.Session) []*proof.Node {
	nodes := cite(chain...)
	if len(chain) > 0 && (chain[0].Kind == facts.GroupHolds || chain[0].Kind == facts.GroupMember) {
		member := facts.Fact{Kind: facts.Member, Subject: session.User, Name: chain[0].Subject}
		claim := member.String() + ", as the request says"
		return append([]*proof.Node{{Kind: proof.Context, Claim: claim, Holds: true}}, nodes...)
	}
	return nodes
}

// ways returns the one derivation of a claim, or a node for each of several.
func (p *prover) ways(claim string, derivations [][]*proof.Node) []*proof.Node {
	if len(derivations) == 1 {
		return derivations[0]
	}
	var nodes []*proof.Node
	for i, premises := range derivations {
		if i == p.budget.Alternatives() {
			return append(nodes, proof.CutShort("derivations"))
		}
		numbered := fmt.Sprintf("%s, derivation %d", claim, i+1)
		nodes = append(nodes, &proof.Node{Kind: proof.Rule, Claim: numbered, Holds: true, Premises: premises})
	}
	return nodes
}

// through returns the derivations that reach a role and go on with the given facts.
func (p *prover) through(walk *rbac.Walk, session rbac.Session, role string, then ...*facts.Fact) [][]*proof.Node {
	var derivations [][]*proof.Node
	for chain := range walk.All(role) {
		derivations = append(derivations, append(p.chain(chain, session), cite(then...)...))
		if !p.budget.All || len(derivations) > p.budget.Alternatives() {
			break
		}
	}
	return derivations
}

func (p *prover) holds(session rbac.Session, role string, at facts.Source) []*proof.Node {
	claim := facts.Fact{Kind: facts.Holds, Subject: session.User, Name: role}
	derivations := p.through(p.Index.WalkSession(session), session, role)
	if derivations != nil {
		return p.ways(claim.String(), derivations)
	}
	if p.Index.Holdings(session).Held.Has(role) {
		return []*proof.Node{proof.Absent(facts.Quote(role)+" is among the active roles", at)}
	}
	claim.Namespace = session.Namespace
	return []*proof.Node{absentFact(claim, at)}
}

// roles explains all the roles that a session has.
func (p *prover) roles(session rbac.Session, at facts.Source) []*proof.Node {
	holdings := p.Index.Holdings(session)
	walk := p.Index.WalkSession(session)
	var nodes []*proof.Node
	for _, role := range holdings.Granting {
		chain, _ := walk.Shortest(role.Name)
		nodes = append(nodes, p.chain(chain, session)...)
	}
	if nodes == nil {
		return []*proof.Node{proof.Absent(facts.Quote(session.User)+" holds a role"+p.where(session), at)}
	}
	return proof.Distinct(nodes)
}

// where says in which namespace a role was looked for, if that matters.
func (p *prover) where(session rbac.Session) string {
	switch {
	case session.Namespace != "":
		return wording.In(session.Namespace)
	case len(p.Index.Scopes(session)) > 0:
		return " in every namespace, as a request without one needs"
	}
	return ""
}

func permission(kind facts.Kind, subject, action, object string) facts.Fact {
	return facts.Fact{Kind: kind, Subject: subject, Name: action, Object: object}
}

// finder offers facts to accept until that returns true.
type finder func(accept func(*facts.Fact) bool)

// derive explains a claim by the facts that find offers, each after a chain to its subject.
// Unless all derivations are asked for, it keeps a shortest one.
func (p *prover) derive(claim facts.Fact, walk *rbac.Walk, session rbac.Session, find finder) []*proof.Node {
	var derivations [][]*proof.Node
	find(func(f *facts.Fact) bool {
		switch {
		case f.Kind.About() == facts.Users:
			derivations = append(derivations, cite(f))
		case f.ObjectSyntax == facts.KubernetesURL && session.User != "":
			everywhere := rbac.Session{User: session.User, Groups: session.Groups}
			derivations = append(derivations, p.through(p.Index.WalkSession(everywhere), session, f.Subject, f)...)
		default:
			derivations = append(derivations, p.through(walk, session, f.Subject, f)...)
		}
		return len(derivations) > proof.MaxAlternatives
	})
	if derivations == nil {
		return nil
	}
	slices.SortStableFunc(derivations, func(a, b []*proof.Node) int { return len(a) - len(b) })
	if !p.budget.All {
		return derivations[0]
	}
	return p.ways(claim.String(), derivations)
}

func (p *prover) possesses(role, action, object string, at facts.Source) []*proof.Node {
	namespace := p.decision.Input.Namespace
	claim := permission(facts.Possesses, role, action, object)
	walk := p.Index.WalkRole(role, namespace)
	nodes := p.derive(claim, walk, rbac.Session{}, func(accept func(*facts.Fact) bool) {
		for _, junior := range p.Index.Role(role).Closure(namespace) {
			for f := range junior.Grants().Matching(action, object, namespace) {
				accept(f)
			}
		}
	})
	if nodes == nil {
		return []*proof.Node{absentFact(claim, at)}
	}
	return nodes
}

func (p *prover) granted(session rbac.Session, action, object string, at facts.Source) []*proof.Node {
	holdings := p.Index.Holdings(session)
	walk := p.Index.WalkSession(session)
	claim := permission(facts.Granted, session.User, action, object)
	nodes := p.derive(claim, walk, session, func(accept func(*facts.Fact) bool) {
		holdings.AnyGrant(action, object, accept)
	})
	if nodes != nil {
		return nodes
	}
	assigned := session.Active
	if len(assigned) == 0 {
		assigned = p.Index.Assigned(session)
	}
	for i, role := range assigned {
		if i == p.budget.Alternatives() {
			nodes = append(nodes, proof.CutShort("roles"))
			break
		}
		chain, _ := walk.Shortest(role)
		nodes = append(nodes, p.chain(chain, session)...)
		nodes = append(nodes, p.lacks(role, action, object, at))
	}
	if nodes == nil {
		return p.roles(session, at)
	}
	return proof.Distinct(nodes)
}

// lacks says why a role that is held grants nothing.
func (p *prover) lacks(role, action, object string, at facts.Source) *proof.Node {
	own := p.Index.State.About(facts.Roles, role)
	if at == (facts.Source{}) && len(own) > 0 {
		at = own[0].Source
	}
	claim := permission(facts.Possesses, role, action, object)
	namespace := p.decision.Input.Namespace
	switch {
	case p.Index.Role(role).External():
		return proof.Absent(claim.String()+", as far as is known: the role is defined elsewhere", at)
	case p.Index.Role(role).Closure(namespace).Possess(action, object, namespace):
		return proof.Absent(facts.Quote(role)+" is held in every namespace, as a non-resource URL requires", at)
	}
	return absentFact(claim, at)
}

func (p *prover) prohibitions() []*proof.Node {
	in := &p.decision.Input
	session := rbac.Session{User: in.User, Groups: in.Groups, Namespace: in.Namespace}
	holdings := p.Index.Holdings(session)
	claim := permission(facts.Denied, in.User, in.Action, in.Object)
	return p.derive(claim, p.Index.WalkSession(session), session, func(accept func(*facts.Fact) bool) {
		holdings.AnyProhibition(in.Action, in.Object, accept)
	})
}

// exists explains that a user, group, role or object is known, or is not.
func (p *prover) exists(of facts.Entity, name string, at facts.Source) []*proof.Node {
	declaration := facts.Declaration(of, name)
	if f, ok := p.Index.State.Find(declaration); ok {
		return cite(&f)
	}
	if of == facts.Groups && len(p.Index.Members()[name]) > 0 {
		return cite(p.Index.Members()[name][0])
	}
	return []*proof.Node{absentFact(declaration, at)}
}

// hasAttribute cites the value that a user's attribute has and, unless it is the wanted one, says so.
func (p *prover) hasAttribute(wanted facts.Fact, has bool, at facts.Source) []*proof.Node {
	var nodes []*proof.Node
	actual := rbac.Attribute(p.Index.State.About(facts.Users, wanted.Subject), wanted.Name)
	if actual != nil {
		nodes = cite(actual)
	}
	if !has {
		nodes = append(nodes, absentFact(wanted, at))
	}
	return nodes
}
