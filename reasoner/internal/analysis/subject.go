package analysis

import (
	"slices"
	"strconv"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// ClassesOf returns the one class of a user, "*" or "group:NAME" in some further groups, or all classes for no user.
func (a *Analysis) ClassesOf(user string, groups []string) []*Class {
	if user == "" {
		return a.Classes()
	}
	who := &Subject{Label: user, User: user, Groups: groups}
	if group, isGroup := strings.CutPrefix(user, facts.GroupPrefix); (isGroup || user == Anyone) && !a.isNamed(user) {
		unnamed := a.unnamedSubjects()
		anyone := unnamed[0]
		who = &Subject{
			Label:  user,
			User:   anyone.User,
			Groups: append([]string{group}, groups...),
			Names:  anyone.Names,
			parent: anyone,
		}
		if i := slices.IndexFunc(unnamed, func(s *Subject) bool { return s.Label == user }); i >= 0 {
			who = unnamed[i]
		}
	}
	return []*Class{{who, []string{user}}}
}

// LinksRole reports whether a fact gives a role to a user, a group or another role.
func LinksRole(f *facts.Fact) bool {
	return f.Kind == facts.Holds || f.Kind == facts.GroupHolds || f.Kind == facts.Inherits
}

// Anyone is the name in listings of any user whom the workspace does not name.
const Anyone = "*"

// Subject is whom a line is about: a named user, any other user, or any other user who is in a group.
type Subject struct {
	Label  string
	User   string // for one who is not named, an example
	Groups []string
	Roles  []string // those that are active; none means all that are held
	// Names is the names that one who is not named may have; it is nil for a named user.
	Names *logic.Formula
	// parent is a subject whose lines are not repeated for this one.
	parent *Subject
	// asAsked is set if having no Roles means naming none, which require_active_roles refuses.
	asAsked bool
}

// IsUnnamed reports whether a label stands for users whom the workspace does not name: "*" or "group:NAME".
func IsUnnamed(label string) bool {
	return label == Anyone || strings.HasPrefix(label, facts.GroupPrefix)
}

// NamedSubject returns the subject for one user.
func NamedSubject(user string) *Subject { return &Subject{Label: user, User: user} }

// Session returns the subject's session in a namespace.
func (s *Subject) Session(namespace string) rbac.Session {
	return rbac.Session{User: s.User, Groups: s.Groups, Namespace: namespace, Active: s.Roles}
}

// namedUsers returns, sorted, the users that the facts or policies of any side name.
func (a *Analysis) namedUsers() []string {
	users := a.policyUsers()
	for _, s := range a.Sides {
		users = merged(users, s.Index.State.Names(facts.Users))
	}
	return users
}

// usersInPolicies returns, sorted, the users whom policies name and facts do not.
func (a *Analysis) usersInPolicies() []string {
	var users []string
	for _, s := range a.Sides {
		users = merged(users, s.usersInPolicies())
	}
	return slices.DeleteFunc(users, a.inFacts)
}

// merged returns the union of two sorted lists, and changes neither.
func merged(a, b []string) []string {
	if len(a) == 0 || slices.Equal(a, b) {
		return b
	}
	all := make([]string, 0, max(len(a), len(b))+8)
	for len(a) > 0 && len(b) > 0 {
		next := min(a[0], b[0])
		all = append(all, next)
		if a[0] == next {
			a = a[1:]
		}
		if b[0] == next {
			b = b[1:]
		}
	}
	return append(append(all, a...), b...)
}

func (a *Analysis) isNamed(user string) bool {
	return a.inFacts(user) || slices.Contains(a.policyUsers(), user)
}

func (a *Analysis) inFacts(user string) bool {
	return slices.ContainsFunc(a.Sides, func(s *Side) bool { return len(s.Index.State.About(facts.Users, user)) > 0 })
}

// unnamedSubjects returns the subjects that stand for users whom nothing names: anyone,
// and anyone in each group whose members the facts do not list. A request can name
// such a group, so what it holds is access all the same.
func (a *Analysis) unnamedSubjects() []*Subject {
	unnamed := logic.True // Only a formula that tests the name needs the list, which takes a sort of all users.
	if slices.ContainsFunc(a.Sides, (*Side).testsNames) {
		unnamed = a.unnamed()
	}
	shapes := map[string]*logic.Formula{}
	open := []string{}
	for _, s := range a.Sides {
		for _, f := range s.Index.Implicit() {
			shapes[f.Subject] = s.Index.Test(rbac.UserVar, f.Permission().Object)
		}
		for _, group := range s.Index.State.Names(facts.Groups) {
			if len(s.Index.Members()[group]) == 0 {
				open = append(open, group)
			}
		}
	}
	open = SortedSet(open)
	// A group that takes in every ordinary name, as system:authenticated does, is part of what anyone has.
	plain := a.UnusedName()
	var particular []*logic.Formula
	for _, group := range open {
		if shape := shapes[group]; shape != nil && shape.With(rbac.UserVar, plain) == logic.False {
			particular = append(particular, shape)
		}
	}
	anyone := &Subject{Label: Anyone, User: plain, Names: logic.Without(unnamed, logic.Or(particular...))}
	all := []*Subject{anyone}
	for _, group := range open {
		member := &Subject{
			Label:  facts.GroupPrefix + group,
			User:   plain,
			Groups: []string{group},
			Names:  anyone.Names,
			parent: anyone,
		}
		if shape := shapes[group]; shape != nil && !slices.Contains(particular, shape) {
			member.User = ""
			member.parent = &Subject{Names: anyone.Names}
		} else if shape != nil {
			a.restrictToPattern(member, logic.And(shape, unnamed), shape, particular)
		}
		all = append(all, member)
	}
	return all
}

// restrictToPattern makes a member stand for the users whose names put them in its group, and in no narrower one.
func (a *Analysis) restrictToPattern(member *Subject, region, shape *logic.Formula, others []*logic.Formula) {
	_, outer := shape.Mentions(rbac.UserVar)
	for _, other := range others {
		_, inner := other.Mentions(rbac.UserVar)
		if len(outer) == 1 && len(inner) == 1 && inner[0].Expr != outer[0].Expr && inner[0].SubsetOf(outer[0]) {
			region = logic.Without(region, other)
		}
	}
	if len(outer) == 1 {
		if example := outer[0].Prefix + a.UnusedName() + ":x"; region.With(rbac.UserVar, example) == logic.True {
			member.User = example
			member.Groups = nil
			member.Names = region
			return
		}
	}
	if values, verdict := logic.Solve(a.Ctx, region, nil); verdict == logic.Witnessed {
		member.User = string(values[rbac.UserVar].(ast.String))
		member.Groups = nil
		member.Names = region
	}
}

// UnusedName returns a user name that no side mentions.
func (a *Analysis) UnusedName() string {
	name := "other"
	for n := 2; a.isNamed(name); n++ {
		name = "other" + strconv.Itoa(n)
	}
	return name
}
