package graph

import (
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// Step is the last fact on a shortest way to a group or role.
type Step struct {
	To   Node
	Fact *facts.Fact
	// Namespace is set if the way is open in that namespace only.
	Namespace string
	// From is the position of the step before, or -1 if the way starts here.
	From int
}

// Walk is every group and role that a user or role reaches.
type Walk struct {
	Start Node
	Steps []Step

	at map[stop]int
}

type stop struct {
	node      Node
	namespace string
}

// Walk follows memberships, holdings and inheritance from a node. A group stands for
// a member whom the facts do not name.
func (x *Index) Walk(start Node) *Walk {
	w := &Walk{Start: start, at: map[stop]int{{start, ""}: -1}}
	if name, ok := x.exampleName(start); ok {
		for _, f := range x.implicit {
			if x.matches(f.Permission().Object, name) {
				w.arrive(Step{To: Node{Group, f.Subject}, Fact: f, From: -1})
			}
		}
	}
	// What holds everywhere is found first, so that no namespace repeats it.
	var confined []Step
	follow := func(i int, from Node, namespace string) {
		for _, f := range x.linksOf(from) {
			to, _ := Target(f)
			if f.Namespace == "" || f.Namespace == namespace {
				w.arrive(Step{to, f, namespace, i})
			} else if namespace == "" {
				confined = append(confined, Step{to, f, f.Namespace, i})
			}
		}
	}
	follow(-1, start, "")
	for i := 0; i < len(w.Steps) || len(confined) > 0; {
		if i < len(w.Steps) {
			follow(i, w.Steps[i].To, w.Steps[i].Namespace)
			i++
			continue
		}
		for _, s := range confined {
			w.arrive(s)
		}
		confined = nil
	}
	return w
}

// exampleName returns a name by which implicit groups would know the node.
func (x *Index) exampleName(n Node) (string, bool) {
	if n.Kind == User {
		return n.Name, true
	}
	for _, f := range x.implicit {
		if n == (Node{Group, f.Subject}) {
			return strings.ReplaceAll(f.Object, "*", "\x00"), true
		}
	}
	return "", false
}

func (w *Walk) arrive(s Step) {
	if _, known := w.Find(s.To, s.Namespace); !known {
		w.at[stop{s.To, s.Namespace}] = len(w.Steps)
		w.Steps = append(w.Steps, s)
	}
}

// Find returns the position of the step that reaches a node in a namespace; -1 is the start.
func (w *Walk) Find(n Node, namespace string) (int, bool) {
	if i, ok := w.at[stop{n, ""}]; ok {
		return i, true
	}
	i, ok := w.at[stop{n, namespace}]
	return i, ok
}

// Path returns the steps from the start to a node.
func (w *Walk) Path(n Node, namespace string) []Step {
	var way []Step
	for i, ok := w.Find(n, namespace); ok && i >= 0; i = w.Steps[i].From {
		way = append(way, w.Steps[i])
	}
	slices.Reverse(way)
	return way
}

// Origin returns the node from which a step is taken.
func (w *Walk) Origin(s Step) Node {
	if s.From < 0 {
		return w.Start
	}
	return w.Steps[s.From].To
}
