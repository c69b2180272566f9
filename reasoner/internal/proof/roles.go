package proof

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// This file explains the answers of the role library, true or false, by facts.
// An absence is placed at the line that asked.

func (p *prover) chain(chain rbac.Chain, session rbac.Session) []*Node {
	nodes := cite(chain...)
	if len(chain) > 0 && (chain[0].Kind == facts.GroupHolds || chain[0].Kind == facts.GroupMember) {
		claim := facts.Fact{Kind: facts.Member, Subject: session.User, Name: chain[0].Subject}.String() + ", as the request says"
		return append([]*Node{{Kind: Context, Claim: claim, Holds: true}}, nodes...)
	}
	return nodes
}

// ways returns the one derivation of a claim, or a node for each of several.
func (p *prover) ways(claim string, derivations [][]*Node) []*Node {
	if len(derivations) == 1 {
		return derivations[0]
	}
	var nodes []*Node
	for i, premises := range derivations {
		if i == p.alternatives() {
			return append(nodes, cut("derivations"))
		}
		nodes = append(nodes, &Node{Kind: Rule, Claim: fmt.Sprintf("%s, derivation %d", claim, i+1), Holds: true, Premises: premises})
	}
	return nodes
}

// through returns the derivations that reach a role and go on with the given facts.
func (p *prover) through(walk *rbac.Walk, session rbac.Session, role string, then ...*facts.Fact) [][]*Node {
	var derivations [][]*Node
	for chain := range walk.All(role) {
		derivations = append(derivations, append(p.chain(chain, session), cite(then...)...))
		if !p.all || len(derivations) > p.alternatives() {
			break
		}
	}
	return derivations
}

func (p *prover) holds(session rbac.Session, role string, at facts.Source) []*Node {
	claim := facts.Fact{Kind: facts.Holds, Subject: session.User, Name: role}
	if derivations := p.through(p.Index.WalkSession(session), session, role); derivations != nil {
		return p.ways(claim.String(), derivations)
	}
	if standing := p.Index.Holdings(session); standing.Held.Has(role) {
		return []*Node{absent(facts.Quote(role)+" is among the active roles", at)}
	}
	claim.Namespace = session.Namespace
	return []*Node{absentFact(claim, at)}
}

// roles explains all the roles that a session has.
func (p *prover) roles(session rbac.Session, at facts.Source) []*Node {
	standing := p.Index.Holdings(session)
	walk := p.Index.WalkSession(session)
	var nodes []*Node
	for _, role := range standing.Granting {
		chain, _ := walk.Shortest(role.Name)
		nodes = append(nodes, p.chain(chain, session)...)
	}
	if nodes == nil {
		return []*Node{absent(facts.Quote(session.User)+" holds a role"+p.where(session), at)}
	}
	return distinct(nodes)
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

// derive explains each of the facts that find offers, by the way to its subject. Without all, it keeps a shortest.
func (p *prover) derive(claim facts.Fact, walk *rbac.Walk, session rbac.Session, find func(accept func(*facts.Fact) bool)) []*Node {
	var derivations [][]*Node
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
		return len(derivations) > manyAlternatives
	})
	if derivations == nil {
		return nil
	}
	if slices.SortStableFunc(derivations, func(a, b []*Node) int { return len(a) - len(b) }); !p.all {
		return derivations[0]
	}
	return p.ways(claim.String(), derivations)
}

func (p *prover) possesses(role, action, object string, at facts.Source) []*Node {
	namespace := p.ruling.Input.Namespace
	claim := permission(facts.Possesses, role, action, object)
	nodes := p.derive(claim, p.Index.WalkRole(role, namespace), rbac.Session{}, func(accept func(*facts.Fact) bool) {
		for _, junior := range p.Index.Role(role).Closure(namespace) {
			for f := range junior.Grants().Matching(action, object, namespace) {
				accept(f)
			}
		}
	})
	if nodes == nil {
		return []*Node{absentFact(claim, at)}
	}
	return nodes
}

func (p *prover) granted(session rbac.Session, action, object string, at facts.Source) []*Node {
	standing := p.Index.Holdings(session)
	walk := p.Index.WalkSession(session)
	nodes := p.derive(permission(facts.Granted, session.User, action, object), walk, session, func(accept func(*facts.Fact) bool) {
		standing.AnyGrant(action, object, accept)
	})
	if nodes != nil {
		return nodes
	}
	assigned := session.Active
	if len(assigned) == 0 {
		assigned = p.Index.Assigned(session)
	}
	for i, role := range assigned {
		if i == p.alternatives() {
			nodes = append(nodes, cut("roles"))
			break
		}
		chain, _ := walk.Shortest(role)
		nodes = append(append(nodes, p.chain(chain, session)...), p.lacks(role, action, object, at))
	}
	if nodes == nil {
		return p.roles(session, at)
	}
	return distinct(nodes)
}

// lacks says why a role that is held grants nothing.
func (p *prover) lacks(role, action, object string, at facts.Source) *Node {
	if own := p.Index.State.About(facts.Roles, role); at == (facts.Source{}) && len(own) > 0 {
		at = own[0].Source
	}
	claim := permission(facts.Possesses, role, action, object)
	switch namespace := p.ruling.Input.Namespace; {
	case p.Index.Role(role).External():
		return absent(claim.String()+", as far as is known: the role is defined elsewhere", at)
	case p.Index.Role(role).Closure(namespace).Possess(action, object, namespace):
		return absent(facts.Quote(role)+" is held in every namespace, as a non-resource URL requires", at)
	}
	return absentFact(claim, at)
}

func (p *prover) bans() []*Node {
	in := &p.ruling.Input
	session := rbac.Session{User: in.User, Groups: in.Groups, Namespace: in.Namespace}
	standing := p.Index.Holdings(session)
	return p.derive(permission(facts.Denied, in.User, in.Action, in.Object), p.Index.WalkSession(session), session, func(accept func(*facts.Fact) bool) {
		standing.AnyProhibition(in.Action, in.Object, accept)
	})
}

// exists explains that a user, group, role or object is known, or is not.
func (p *prover) exists(of facts.Entity, name string, at facts.Source) []*Node {
	declaration := facts.Declaration(of, name)
	if f, ok := p.Index.State.Find(declaration); ok {
		return cite(&f)
	}
	if members := p.Index.Members()[name]; of == facts.Groups && len(members) > 0 {
		return cite(members[0])
	}
	return []*Node{absentFact(declaration, at)}
}

func (p *prover) isIn(user, department string, holds bool, at facts.Source) []*Node {
	var nodes []*Node
	if f := rbac.Attribute(p.Index.State.About(facts.Users, user), "department"); f != nil {
		nodes = cite(f)
	}
	if !holds {
		nodes = append(nodes, absentFact(facts.Fact{Kind: facts.UserAttribute, Subject: user, Name: "department", Value: department}, at))
	}
	return nodes
}
