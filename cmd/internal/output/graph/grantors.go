package graph

import (
	"strings"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// Grantor is one thing through which a line of access comes: a role, a policy, or the
// user, for a direct grant.
type Grantor struct {
	Node Node
	// Fact grants the line. It is nil for a policy, and for a role that a policy asks for.
	Fact *facts.Fact
}

// Grantors finds the facts behind a line of access. The walk is that of the line's user.
func (x *Index) Grantors(w *Walk, line reasoner.Access) []Grantor {
	var grantors []Grantor
	for _, name := range line.Grounds.Roles {
		role := Node{Role, name}
		if _, held := w.Find(role, line.Namespace); held {
			grantors = append(grantors, Grantor{role, x.grant(role, line.Permission)})
		}
	}
	if line.Grounds.Direct {
		if f := x.grant(w.Start, line.Permission); f != nil {
			grantors = append(grantors, Grantor{w.Start, f})
		}
	}
	for _, id := range line.Grounds.Policies {
		grantors = append(grantors, Grantor{Node: Node{Policy, id}})
	}
	return grantors
}

// grants is what one role or user is given.
type grants struct {
	bySpelling map[reasoner.Permission]*facts.Fact
	patterns   []*facts.Fact
}

// IsGrant reports whether a fact gives a permission.
func IsGrant(f *facts.Fact) bool { return f.Kind == facts.Possesses || f.Kind == facts.Granted }

func permissionOf(f *facts.Fact) reasoner.Permission {
	return reasoner.Permission{Action: f.Name, Object: f.Object, Namespace: f.Namespace}
}

// grant returns a fact that gives a node the permission, or nil.
func (x *Index) grant(n Node, p reasoner.Permission) *facts.Fact {
	own := x.grantsOf(n)
	for _, namespace := range []string{p.Namespace, ""} {
		spelling := reasoner.Permission{Action: p.Action, Object: p.Object, Namespace: namespace}
		if f := own.bySpelling[spelling]; f != nil {
			return f
		}
	}
	for _, f := range own.patterns {
		wide := f.Permission()
		if (f.Namespace == "" || f.Namespace == p.Namespace) && x.Covers(wide.Action, p.Action) &&
			x.Covers(wide.Object, p.Object) {
			return f
		}
	}
	return nil
}

func (x *Index) grantsOf(n Node) *grants {
	if x.grants[n] != nil {
		return x.grants[n]
	}
	own := &grants{bySpelling: map[reasoner.Permission]*facts.Fact{}}
	for _, f := range x.About(n) {
		if !IsGrant(f) {
			continue
		}
		own.bySpelling[permissionOf(f)] = f
		if p := f.Permission(); !p.Action.Literal() || !p.Object.Literal() {
			own.patterns = append(own.patterns, f)
		}
	}
	x.grants[n] = own
	return own
}

// Spell writes a permission as "ACTION OBJECT", followed by "in NAMESPACE" if it has one.
func Spell(p reasoner.Permission) string {
	return strings.TrimSpace(word(p.Action) + " " + word(p.Object) + " " + within(p.Namespace))
}

// word is Label for a name that stands beside others.
func word(name string) string {
	if name == "" || strings.Contains(name, " ") {
		return facts.Quote(name)
	}
	return Label(name)
}

func within(namespace string) string {
	if namespace == "" {
		return ""
	}
	return "in " + word(namespace)
}
