package document

import (
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// The two readers here only keep names as typed and place each fault of shape.
// What makes a rule valid is for [facts.Fact.Canonical] to say.

func (w *walker) constraint(n *tree.Node) {
	owner := tree.Owner{Sort: "a constraint"}
	before := w.Count()
	id := w.Name(n.Get("id"), "constraint")
	if id != "" {
		owner = tree.Owner{Sort: "constraint", Name: id}
	}
	rule := map[string]any{}
	for _, field := range w.Fields(n, owner, "id", "exclusive_roles", "exclusive_permissions", "at_most", "when") {
		switch key := field.Key.Text; key {
		case "exclusive_roles":
			rule[key] = w.Names(field.Value, "role", key, owner)
		case "exclusive_permissions":
			actions := map[string][]string{}
			for _, entry := range w.Pairs(field.Value, key, owner) {
				actions[w.Name(entry.Key, "object")] = w.Names(entry.Value, "action", "the actions", owner)
			}
			rule[key] = actions
		case "at_most", "when":
			rule[key] = w.Value(field.Value)
		}
	}
	if w.Count() == before && id == "" {
		w.Failf(n, "the constraint has no id; give it one, for findings to name it by")
	}
	if w.Count() == before {
		w.emitValue(n, facts.Fact{Kind: facts.Constrains, Subject: id}, rule)
	}
}

// listed gives the sort of the names in each list of an expectation.
var listed = map[string]string{"only": "user or group", "roles": "role", "groups": "group"}

func (w *walker) expectation(n *tree.Node) {
	owner := tree.Owner{Sort: "an expectation"}
	before := w.Count()
	rule := map[string]any{}
	for _, field := range w.Fields(n, owner, "user", "action", "object", "decision", "only", "namespace", "context",
		"roles", "groups", "reason", "entry", "input") {
		switch key := field.Key.Text; {
		case field.Value.Kind == tree.Null && field.Value.Text == "":
			w.Failf(field.Key, "%s is empty; give it a value or leave it out (only: [] means nobody)", key)
		case key == "context" || key == "input":
			rule[key] = w.Value(field.Value)
		case listed[key] != "":
			rule[key] = w.Names(field.Value, listed[key], key, owner)
		default:
			rule[key] = w.Name(field.Value, key)
		}
	}
	if w.Count() == before {
		w.emitValue(n, facts.Fact{Kind: facts.Expects}, rule)
	}
}
