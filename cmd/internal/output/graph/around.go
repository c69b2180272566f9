package graph

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Roles draws every role, and what each inherits.
func (x *Index) Roles() *Graph {
	g := x.newGraph()
	for _, name := range x.state.Names(facts.Roles) {
		g.add(Node{Role, name})
		for _, f := range x.linksOf(Node{Role, name}) {
			g.link(f)
		}
	}
	return g
}

// AroundUser draws a user's groups, roles and effective access. The limit bounds
// the lines of access; 0 means all.
func (x *Index) AroundUser(ctx context.Context, user string, limit int) (*Graph, error) {
	listing, err := x.reasoner.Access(ctx, reasoner.Query{User: user})
	if err != nil {
		return nil, err
	}
	g := x.newGraph()
	w := x.Walk(x.Subject(user))
	if len(listing.Access)+len(x.About(w.Start)) == 0 && user != "*" {
		return nil, fmt.Errorf("the workspace has no user %q%s", user, wording.Hint(user, x.state.Names(facts.Users)))
	}
	g.below(w)
	for _, line := range fold(g, listing.Access, limit, "permission") {
		g.access(w, line)
	}
	return g, nil
}

// AroundRole draws a role's seniors, juniors, holders and own permissions, as the facts
// have them. The limit bounds the users and the permissions.
func (x *Index) AroundRole(role string, limit int) (*Graph, error) {
	g := x.newGraph()
	centre := Node{Role, role}
	into := x.linksInto()
	if len(x.About(centre))+len(into[centre]) == 0 {
		return nil, fmt.Errorf("the workspace has no role %q%s", role, wording.Hint(role, x.state.Names(facts.Roles)))
	}
	g.below(x.Walk(centre))
	var users []Node
	held := map[Node][]*facts.Fact{}
	seen := map[Node]bool{centre: true}
	for queue := []Node{centre}; len(queue) > 0; queue = queue[1:] {
		for _, f := range into[queue[0]] {
			from := SubjectOf(f)
			if from.Kind == User {
				held[from] = append(held[from], f)
			} else {
				g.link(f)
			}
			switch {
			case seen[from]:
			case from.Kind == User:
				users = append(users, from)
			default:
				queue = append(queue, from)
			}
			seen[from] = true
		}
	}
	for _, user := range fold(g, users, limit, "user") {
		for _, f := range held[user] {
			g.link(f)
		}
	}
	own := slices.DeleteFunc(slices.Clone(x.About(centre)), func(f *facts.Fact) bool { return !IsGrant(f) })
	for _, f := range fold(g, own, limit, "permission") {
		g.connect(Edge{From: centre, To: Node{Permission, Spell(permissionOf(f))}})
	}
	return g, nil
}

// AroundPermission draws who is permitted an action on an object, and by which ways.
// The limit bounds the users.
func (x *Index) AroundPermission(ctx context.Context, action, object string, limit int) (*Graph, error) {
	listing, err := x.reasoner.Access(ctx, reasoner.Query{Action: action, Object: object})
	if err != nil {
		return nil, err
	}
	if len(listing.Hints) > 0 {
		return nil, fmt.Errorf("nobody may %s %s: %s", word(action), word(object), strings.Join(listing.Hints, "; "))
	}
	g := x.newGraph()
	var users []string
	lines := map[string][]reasoner.Access{}
	for _, line := range listing.Access {
		lines[line.User] = append(lines[line.User], line)
		if len(lines[line.User]) == 1 {
			users = append(users, line.User)
		}
	}
	if len(users) == 0 {
		g.add(Node{Permission, Spell(reasoner.Permission{Action: action, Object: object})})
	}
	for _, user := range fold(g, users, limit, "user") {
		w := x.Walk(x.Subject(user))
		for _, line := range lines[user] {
			g.access(w, line)
		}
	}
	if n := len(listing.External); n > 0 {
		g.add(Node{Note, "roles defined elsewhere may grant it too: " + wording.Plural(n, "holding")})
	}
	return g, nil
}

func (x *Index) linksInto() map[Node][]*facts.Fact {
	into := map[Node][]*facts.Fact{}
	for f := range x.state.All() {
		if to, ok := Target(&f); ok {
			into[to] = append(into[to], &f)
		}
	}
	return into
}

func (g *Graph) link(f *facts.Fact) {
	to, _ := Target(f)
	g.connect(Edge{SubjectOf(f), to, within(f.Namespace)})
}

func (g *Graph) step(w *Walk, s Step) { g.connect(Edge{w.Origin(s), s.To, within(s.Fact.Namespace)}) }

// below draws all ways down from the start of a walk, not only the shortest.
func (g *Graph) below(w *Walk) {
	g.add(w.Start)
	for _, s := range append([]Step{{To: w.Start}}, w.Steps...) {
		if s.Fact != nil {
			g.step(w, s)
		}
		for _, f := range g.index.linksOf(s.To) {
			if _, open := w.Find(s.To, f.Namespace); open || f.Namespace == "" {
				g.link(f)
			}
		}
	}
}

// access draws one line of effective access, from its user to its permission.
func (g *Graph) access(w *Walk, line reasoner.Access) {
	permission := Node{Permission, Spell(line.Permission)}
	grantors := g.index.Grantors(w, line)
	if len(grantors) == 0 {
		g.connect(Edge{w.Start, permission, restrictions(line)})
	}
	var askedFor []Node
	for _, grantor := range grantors {
		for _, s := range w.Path(grantor.Node, line.Namespace) {
			g.step(w, s)
		}
		if grantor.Node.Kind == Role && grantor.Fact == nil && grantors[len(grantors)-1].Node.Kind == Policy {
			askedFor = append(askedFor, grantor.Node)
			continue
		}
		g.connect(Edge{grantor.Node, permission, restrictions(line)})
		if grantor.Node.Kind != Policy {
			continue
		}
		if len(askedFor) == 0 {
			g.connect(Edge{From: w.Start, To: grantor.Node})
		}
		for _, role := range askedFor {
			g.connect(Edge{From: role, To: grantor.Node})
		}
	}
}

// restrictions spells what narrows a line.
func restrictions(line reasoner.Access) string {
	var parts []string
	if line.Condition != "" {
		parts = append(parts, "if "+wording.Safe(line.Condition))
	}
	for _, p := range line.Except {
		parts = append(parts, "except "+Spell(p))
	}
	return strings.Join(parts, "; ")
}

// fold returns the first items of a list, and notes in the graph how many it left out.
func fold[T any](g *Graph, items []T, limit int, noun string) []T {
	if limit == 0 || len(items) <= limit {
		return items
	}
	g.add(Node{Note, wording.Plural(len(items)-limit, "more "+noun) + " not drawn"})
	return items[:limit]
}
