package analysis

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/logic"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Query narrows a listing. An empty field stands for all.
type Query struct {
	User, Action, Object, Namespace string
	Groups                          []string
}

// Cell is an action on an object, each a name or a pattern. No namespace means all.
type Cell struct{ Action, Object, Namespace string }

// Line says that a cell is permitted, under a condition and but for exceptions.
type Line struct {
	Cell
	Condition string
	Except    []Cell
}

// Row is a line of a listing.
type Row struct {
	Line
	Grounds Grounds
}

// Grounds is what a line is permitted through.
type Grounds struct {
	Roles    []string
	Direct   bool
	Policies []string
}

// Holding is a role whose permissions are not known, and where it is held.
type Holding struct{ Role, Namespace string }

// Listing is what one user is permitted. Users of one class share their lists.
type Listing struct {
	User     string
	Rows     []Row
	External []Holding
}

func (l *line) publish() Line {
	out := Line{Cell: Cell{l.action.String(), l.object.String(), l.namespace.name}}
	if l.condition != logic.True {
		out.Condition = l.condition.String()
	}
	narrower := func(inner, outer span) string {
		if inner == (span{}) {
			return outer.String()
		}
		return inner.String()
	}
	for _, c := range l.except {
		out.Except = append(out.Except, Cell{narrower(c.action, l.action), narrower(c.object, l.object), cmp.Or(c.namespace.name, l.namespace.name)})
	}
	return out
}

// Access lists the effective access that fits a query, by user.
func Access(ctx context.Context, j *decide.Decider, q Query) ([]Listing, error) {
	a := newAnalysis(ctx, j)
	asked := cell{object: span{name: q.Object}, action: span{name: q.Action}, namespace: span{name: q.Namespace}}
	a.sides[0].consider(slices.DeleteFunc(slices.Clone(j.Set.Policies), func(p *policy.Policy) bool { return asked.restrict(p.Scope) == logic.False }), false)
	classes := a.classesOf(q)
	found := make([]Listing, len(classes))
	a.each(len(classes), func(i int) {
		sc := a.scene(classes[i].subject)
		lines := sc.lines(question{want: func(views []*view) *logic.Formula { return sc.within(asked, views) }, named: true, growing: true})
		found[i].Rows = make([]Row, len(lines))
		for n, l := range lines {
			found[i].Rows[n] = Row{l.publish(), sc.in(l.namespace.name)[0].via(l)}
		}
		found[i].External = slices.DeleteFunc(sc.external(0, -1), func(h Holding) bool { return q.Namespace != "" && h.Namespace != "" && h.Namespace != q.Namespace })
	})
	var all []Listing
	for i, c := range classes {
		for _, label := range c.labels {
			if len(found[i].Rows)+len(found[i].External) > 0 {
				all = append(all, Listing{label, found[i].Rows, found[i].External})
			}
		}
	}
	slices.SortFunc(all, func(a, b Listing) int { return strings.Compare(a.User, b.User) })
	return all, a.err()
}

// within returns what is permitted inside a cell.
func (sc *scene) within(asked cell, views []*view) *logic.Formula {
	here := views[0].self.Namespace
	if asked.namespace.literal() && here != asked.namespace.name && (here != "" || slices.Contains(sc.scopes, asked.namespace.name)) {
		return logic.False
	}
	return logic.And(asked.test(), asked.restrict(views[0].granted))
}

func (a *analysis) classesOf(q Query) []*class {
	if q.User == "" {
		return a.classes()
	}
	who := &subject{label: q.User, user: q.User, groups: q.Groups}
	if group, isGroup := strings.CutPrefix(q.User, facts.GroupPrefix); (isGroup || q.User == Anyone) && !a.isNamed(q.User) {
		strangers := a.strangers()
		anyone := strangers[0]
		who = &subject{label: q.User, user: anyone.user, groups: append([]string{group}, q.Groups...), region: anyone.region, beyond: anyone}
		if i := slices.IndexFunc(strangers, func(s *subject) bool { return s.label == q.User }); i >= 0 {
			who = strangers[i]
		}
	}
	return []*class{{who, []string{q.User}}}
}

// external returns the roles of unknown extent that the subject holds on one side and, unless other is negative, not on the other.
func (sc *scene) external(side, other int) []Holding {
	var all []Holding
	has := func(v *view, role string) bool { return v.self.Held.Has(role) && v.Index.Role(role).External() }
	for i, views := range sc.views {
		for _, role := range views[side].self.Held {
			switch namespace := sc.namespace(i); {
			case !role.External(), other >= 0 && has(views[other], role.Name), slices.Contains(all, Holding{Role: role.Name}):
			case sc.beyond != nil && has(sc.beyond.in(namespace)[side], role.Name) && (other < 0 || !has(sc.beyond.in(namespace)[other], role.Name)):
			default:
				all = append(all, Holding{role.Name, namespace})
			}
		}
	}
	return all
}
