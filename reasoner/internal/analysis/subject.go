package analysis

import (
	"slices"
	"strconv"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// Anyone is the name in listings of any user whom the workspace does not name.
const Anyone = "*"

// subject is whom a line is about: a named user, any other user, or any other user who is in a group.
type subject struct {
	label  string
	user   string // for one who is not named, an example
	groups []string
	// region is the names that one who is not named may have; it is nil for a named user.
	region *logic.Formula
	// beyond is a subject whose lines are not repeated for this one.
	beyond *subject
}

func named(user string) *subject { return &subject{label: user, user: user} }

func (s *subject) session(namespace string) rbac.Session {
	return rbac.Session{User: s.user, Groups: s.groups, Namespace: namespace}
}

// namedUsers returns, sorted, the users that the facts or policies of any side name.
func (a *analysis) namedUsers() []string {
	users := a.singledOut()
	for _, s := range a.sides {
		users = merged(users, s.Index.State.Names(facts.Users))
	}
	return users
}

// usersInPolicies returns, sorted, the users whom policies name and facts do not.
func (a *analysis) usersInPolicies() []string {
	var users []string
	for _, s := range a.sides {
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

func (a *analysis) isNamed(user string) bool {
	return a.inFacts(user) || slices.Contains(a.singledOut(), user)
}

func (a *analysis) inFacts(user string) bool {
	return slices.ContainsFunc(a.sides, func(s *side) bool { return len(s.Index.State.About(facts.Users, user)) > 0 })
}

// strangers returns the subjects that stand for users whom nothing names: anyone,
// and anyone in each group whose members the facts do not list. A request can name
// such a group, so what it holds is access all the same.
func (a *analysis) strangers() []*subject {
	unnamed := logic.True // Only a formula that tests the name needs the list, which takes a sort of all users.
	if slices.ContainsFunc(a.sides, (*side).testsNames) {
		unnamed = logic.Not(logic.In(rbac.UserVar, slices.Clone(a.users())...))
	}
	shapes := map[string]*logic.Formula{}
	open := []string{}
	for _, s := range a.sides {
		for _, f := range s.Index.Implicit() {
			shapes[f.Subject] = s.Index.Test(rbac.UserVar, f.Permission().Object)
		}
		for _, group := range s.Index.State.Names(facts.Groups) {
			if len(s.Index.Members()[group]) == 0 {
				open = append(open, group)
			}
		}
	}
	open = sortedSet(open)
	// A group that takes in every ordinary name, as system:authenticated does, is part of what anyone has.
	plain := a.freshName()
	var particular []*logic.Formula
	for _, group := range open {
		if shape := shapes[group]; shape != nil && shape.With(rbac.UserVar, plain) == logic.False {
			particular = append(particular, shape)
		}
	}
	anyone := &subject{label: Anyone, user: plain, region: logic.Without(unnamed, logic.Or(particular...))}
	all := []*subject{anyone}
	for _, group := range open {
		member := &subject{label: facts.GroupPrefix + group, user: plain, groups: []string{group}, region: anyone.region, beyond: anyone}
		if shape := shapes[group]; shape != nil && !slices.Contains(particular, shape) {
			member.user = ""
			member.beyond = &subject{region: anyone.region}
		} else if shape != nil {
			a.byShape(member, logic.And(shape, unnamed), shape, particular)
		}
		all = append(all, member)
	}
	return all
}

// byShape makes a member stand for the users whose names put them in its group, and in no narrower one.
func (a *analysis) byShape(member *subject, region, shape *logic.Formula, others []*logic.Formula) {
	_, outer := shape.Mentions(rbac.UserVar)
	for _, other := range others {
		if _, inner := other.Mentions(rbac.UserVar); len(outer) == 1 && len(inner) == 1 && inner[0].Expr != outer[0].Expr && inner[0].SubsetOf(outer[0]) {
			region = logic.Without(region, other)
		}
	}
	if len(outer) == 1 {
		if example := outer[0].Prefix + a.freshName() + ":x"; region.With(rbac.UserVar, example) == logic.True {
			member.user = example
			member.groups = nil
			member.region = region
			return
		}
	}
	if values, verdict := logic.Solve(a.ctx, region, nil); verdict == logic.Witnessed {
		member.user = string(values[rbac.UserVar].(ast.String))
		member.groups = nil
		member.region = region
	}
}

func (a *analysis) freshName() string {
	name := "other"
	for n := 2; a.isNamed(name); n++ {
		name = "other" + strconv.Itoa(n)
	}
	return name
}

// class is subjects whom no side tells apart. The first stands for all.
type class struct {
	*subject
	labels []string
}

// classes divides every subject into classes, in the order of their first members.
func (a *analysis) classes() []*class { return a.classesAmong(a.users()) }

// classesAmong is classes for some of the named users, given in order, and all who are not named.
func (a *analysis) classesAmong(users []string) []*class {
	keys := make([][2]uint64, len(users))
	a.each(len(users), func(i int) {
		for n, s := range a.sides {
			keys[i][n] = s.kindOf(users[i])
		}
	})
	var classes []*class
	byKey := map[[2]uint64]*class{}
	for i, user := range users {
		c := byKey[keys[i]]
		if c == nil {
			c = &class{subject: named(user)}
			byKey[keys[i]] = c
			classes = append(classes, c)
		}
		c.labels = append(c.labels, user)
	}
	for _, s := range a.strangers() {
		classes = append(classes, &class{s, []string{s.label}})
	}
	return classes
}
