package document

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// walker turns a document's tree into facts.
type walker struct {
	tree.Checker
	facts []facts.Fact
}

func (w *walker) result() ([]facts.Fact, error) {
	if err := w.Err(); err != nil {
		return nil, err
	}
	return w.facts, nil
}

func (w *walker) emit(at *tree.Node, f facts.Fact) {
	f.Source = at.Source
	w.facts = append(w.facts, f)
}

// emitValue emits a fact that carries a value, if that value is valid for it.
func (w *walker) emitValue(at *tree.Node, f facts.Fact, value any) {
	f.Value = facts.Encode(value)
	if f, err := f.Canonical(); err != nil {
		w.Failf(at, "%v", err)
	} else {
		w.emit(at, f)
	}
}

func (w *walker) document(root *tree.Node) {
	top := tree.Owner{Sort: "the facts"}
	for _, section := range w.Fields(root, top, sections...) {
		// Growing by steps would take a third of the time for a large file.
		w.facts = slices.Grow(w.facts, len(section.Value.Pairs)+leaves(section.Value))
		switch key := section.Key.Text; key {
		case "users":
			w.subjects(w.Pairs(section.Value, key, top), facts.Users, "user", w.user)
		case "groups":
			w.subjects(w.Pairs(section.Value, key, top), facts.Groups, "group", w.group)
		case "roles":
			w.subjects(w.Pairs(section.Value, key, top), facts.Roles, "role", w.role)
		case "objects":
			w.subjects(w.Pairs(section.Value, key, top), facts.Objects, "object", w.object)
		case "constraints":
			for _, item := range w.Items(section.Value, key, top) {
				w.constraint(item)
			}
		case "expect":
			for _, item := range w.Items(section.Value, key, top) {
				w.expectation(item)
			}
		}
	}
}

// leaves counts the scalars below a node, most of which make a fact.
func leaves(n *tree.Node) (count int) {
	if n.Scalar() {
		return 1
	}
	for _, item := range n.Items {
		count += leaves(item)
	}
	for _, pair := range n.Pairs {
		count += leaves(pair.Value)
	}
	return count
}

func (w *walker) subjects(entries []tree.Pair, of facts.Entity, sort string, body func(*tree.Node, tree.Owner)) {
	for _, entry := range entries {
		owner := tree.Owner{Sort: sort, Name: w.Name(entry.Key, sort)}
		before := len(w.facts)
		if !entry.Key.Implied {
			w.emit(entry.Key, facts.Declaration(of, owner.Name))
		}
		body(entry.Value, owner)
		// A Rego path declares its subject only if no fact about it does.
		if !anyAbout(w.facts[before:], of, owner.Name) {
			w.emit(entry.Key, facts.Declaration(of, owner.Name))
		}
	}
}

func anyAbout(list []facts.Fact, of facts.Entity, name string) bool {
	for i := range list {
		if list[i].Kind.About() == of && list[i].Subject == name {
			return true
		}
	}
	return false
}

func (w *walker) user(n *tree.Node, user tree.Owner) {
	for _, field := range w.Fields(n, user, "roles", "permissions", "forbidden", "attributes", "roles_in",
		"permissions_in", "forbidden_in") {
		switch strings.TrimSuffix(field.Key.Text, "_in") {
		case "roles":
			w.scoped(field, user, facts.Holds, w.roles)
		case "permissions":
			w.scoped(field, user, facts.Granted, w.permissions)
		case "forbidden":
			w.scoped(field, user, facts.Denied, w.permissions)
		case "attributes":
			w.values(field, user, facts.UserAttribute, "attribute")
		}
	}
}

func (w *walker) group(n *tree.Node, group tree.Owner) {
	for _, field := range w.Fields(n, group, "members", "roles", "roles_in") {
		if field.Key.Text != "members" {
			w.scoped(field, group, facts.GroupHolds, w.roles)
			continue
		}
		for _, item := range w.Items(field.Value, "members", group) {
			inner, nested := strings.CutPrefix(item.Text, facts.GroupPrefix)
			if !nested {
				w.emit(item, facts.Fact{Kind: facts.Member, Subject: w.Name(item, "user"), Name: group.Name})
				continue
			}
			inner = strings.TrimSpace(inner)
			if err := text.CheckName("group", inner); err != nil {
				w.Failf(item, "%v", err)
			}
			w.emit(item, facts.Fact{Kind: facts.GroupMember, Subject: inner, Name: group.Name})
		}
	}
}

func (w *walker) role(n *tree.Node, role tree.Owner) {
	for _, field := range w.Fields(n, role, "inherits", "permissions", "forbidden", "sensitivity", "ratings",
		"inherits_in", "permissions_in", "forbidden_in") {
		switch strings.TrimSuffix(field.Key.Text, "_in") {
		case "inherits":
			w.scoped(field, role, facts.Inherits, w.roles)
		case "permissions":
			w.scoped(field, role, facts.Possesses, w.permissions)
		case "forbidden":
			w.scoped(field, role, facts.Forbidden, w.permissions)
		case "sensitivity":
			w.emitValue(field.Key, facts.Fact{Kind: facts.Sensitivity, Subject: role.Name}, w.Value(field.Value))
		case "ratings":
			before := w.Count()
			w.values(field, role, facts.Ratings, "factor")
			if n.Get("sensitivity") != nil {
				w.Failf(field.Key, "%s has both a sensitivity and ratings; keep one of them", role)
			} else if w.Count() == before && len(field.Value.Pairs) != 3 {
				w.Failf(field.Key, "the ratings of %s lack a factor; give leak, misread and miswrite", role)
			}
		}
	}
}

func (w *walker) object(n *tree.Node, object tree.Owner) {
	for _, field := range w.Fields(n, object, "actions", "attributes", "damage") {
		switch field.Key.Text {
		case "actions":
			for _, item := range w.Items(field.Value, "actions", object) {
				w.emit(item, facts.Fact{Kind: facts.Offers, Subject: object.Name, Name: w.Name(item, "action")})
			}
		case "attributes":
			w.values(field, object, facts.ObjectAttribute, "attribute")
		case "damage":
			w.values(field, object, facts.Damage, "action")
		}
	}
}

// scoped reads a field with body: once, or for each namespace if its key ends in "_in".
func (w *walker) scoped(
	field tree.Pair,
	owner tree.Owner,
	kind facts.Kind,
	body func(tree.Pair, tree.Owner, facts.Fact),
) {
	f := facts.Fact{Kind: kind, Subject: owner.Name}
	if !strings.HasSuffix(field.Key.Text, "_in") {
		body(field, owner, f)
		return
	}
	for _, entry := range w.Pairs(field.Value, field.Key.Text, owner) {
		f.Namespace = w.Name(entry.Key, "namespace")
		body(tree.Pair{Key: field.Key, Value: entry.Value}, owner, f)
	}
}

func (w *walker) roles(field tree.Pair, owner tree.Owner, f facts.Fact) {
	for _, item := range w.Items(field.Value, field.Key.Text, owner) {
		f.Name = w.Name(item, "role")
		w.emit(item, f)
	}
}

func (w *walker) permissions(field tree.Pair, owner tree.Owner, f facts.Fact) {
	for _, entry := range w.Pairs(field.Value, field.Key.Text, owner) {
		f.Object = w.Name(entry.Key, "object")
		if entry.Value.Kind == tree.Null {
			w.Failf(entry.Key, `%q has no actions in %s; list them, or write ["*"] for all`, f.Object, owner)
		}
		for _, item := range w.Items(entry.Value, "the actions", owner) {
			f.Name = w.Name(item, "action")
			w.emit(item, f)
		}
	}
}

func (w *walker) values(field tree.Pair, owner tree.Owner, kind facts.Kind, sort string) {
	for _, entry := range w.Pairs(field.Value, field.Key.Text, owner) {
		before := w.Count()
		f := facts.Fact{Kind: kind, Subject: owner.Name, Name: w.Name(entry.Key, sort)}
		value := w.Value(entry.Value)
		if w.Count() == before {
			w.emitValue(entry.Key, f, value)
		}
	}
}
