package graph

import (
	"regexp"
	"strings"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Index finds ways through the facts of a workspace. It is not safe for concurrent use.
type Index struct {
	Scores reasoner.Scores

	reasoner *reasoner.Reasoner
	state    *facts.State
	damage   map[Node]Score
	implicit []*facts.Fact // the groups that take users in by their names
	links    map[Node][]*facts.Fact
	grants   map[Node]*grants
	patterns map[facts.Pattern]*regexp.Regexp
}

// Score is the damage of a role or user.
type Score struct {
	Value float64
	Rank  int
	Shade int // of a role: from 0 for the least damaging to 4 for the most
}

// NewIndex indexes a workspace.
func NewIndex(r *reasoner.Reasoner) *Index {
	x := &Index{
		Scores: r.Scores(), reasoner: r, state: r.Facts(), damage: map[Node]Score{},
		links: map[Node][]*facts.Fact{}, grants: map[Node]*grants{}, patterns: map[facts.Pattern]*regexp.Regexp{},
	}
	for _, s := range x.Scores.Roles {
		most := x.Scores.Roles[0]
		least := x.Scores.Roles[len(x.Scores.Roles)-1]
		x.damage[Node{Role, s.Role}] = Score{s.Damage, s.Rank, shade(s.Damage, least.Damage, most.Damage)}
	}
	for _, s := range x.Scores.Users {
		x.damage[x.Subject(s.User)] = Score{Value: s.Damage, Rank: s.Rank}
	}
	for _, group := range x.state.Names(facts.Groups) {
		for _, f := range x.state.About(facts.Groups, group) {
			if f.Kind == facts.Includes {
				x.implicit = append(x.implicit, f)
			}
		}
	}
	return x
}

// Damage returns the score of a role or user, if it has one.
func (x *Index) Damage(n Node) (Score, bool) {
	score, ok := x.damage[n]
	return score, ok
}

// Subject returns the node of a user as listings spell one.
func (x *Index) Subject(user string) Node {
	if group, ok := strings.CutPrefix(user, facts.GroupPrefix); ok && len(x.About(Node{User, user})) == 0 {
		return Node{Group, group}
	}
	return Node{User, user}
}

var kinds = map[facts.Entity]Kind{facts.Users: User, facts.Groups: Group, facts.Roles: Role}

// About returns the facts whose subject is a user, group or role.
func (x *Index) About(n Node) []*facts.Fact {
	for entity, kind := range kinds {
		if kind == n.Kind {
			return x.state.About(entity, n.Name)
		}
	}
	return nil
}

// SubjectOf returns the user, group or role that a fact is about. Its kind is empty for other facts.
func SubjectOf(f *facts.Fact) Node { return Node{kinds[f.Kind.About()], f.Subject} }

// Target returns the group or role to which a fact leads, if it leads to one.
func Target(f *facts.Fact) (Node, bool) {
	switch f.Kind {
	case facts.Member, facts.GroupMember:
		return Node{Group, f.Name}, true
	case facts.Holds, facts.GroupHolds, facts.Inherits:
		return Node{Role, f.Name}, true
	}
	return Node{}, false
}

// linksOf returns the facts that lead on from a node.
func (x *Index) linksOf(n Node) []*facts.Fact {
	links, ok := x.links[n]
	if !ok {
		for _, f := range x.About(n) {
			if _, leads := Target(f); leads {
				links = append(links, f)
			}
		}
		x.links[n] = links
	}
	return links
}

// Covers reports whether a pattern takes in a name, or a narrower pattern as it is written.
func (x *Index) Covers(p facts.Pattern, text string) bool {
	if p.Text == text || p.Literal() {
		return p.Text == text
	}
	return x.matches(p, text)
}

func (x *Index) matches(p facts.Pattern, name string) bool {
	if x.patterns[p] == nil {
		x.patterns[p] = regexp.MustCompile(p.Expr()) // Readers refuse a pattern that does not compile.
	}
	return x.patterns[p].MatchString(name)
}
