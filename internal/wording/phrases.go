// Package wording is the one place for the words that messages share: quoted names, numbers and
// plurals, lists, and spelling hints. It knows nothing of the reasoner, so every layer can use it.
package wording

import (
	"cmp"
	"strings"
)

// Permission returns "modify records".
func Permission(action, object string) string { return Quote(action) + " " + Quote(object) }

// In returns " in paris", ready to end a phrase, or nothing for no namespace.
func In(namespace string) string {
	if namespace == "" {
		return ""
	}
	return " in " + Quote(namespace)
}

// All joins phrases: a, b and c.
func All(phrases []string) string {
	if last := len(phrases) - 1; last > 0 {
		return strings.Join(phrases[:last], ", ") + " and " + phrases[last]
	}
	return strings.Join(phrases, "")
}

// Names spells each name as it stands in a fact.
func Names(names []string) []string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = Quote(name)
	}
	return all
}

// Subject spells a user as listings and findings give one: a name, "group:NAME", or "*" for any other user.
func Subject(label string) string {
	if group, ok := strings.CutPrefix(label, GroupPrefix); ok {
		return GroupPrefix + Quote(group)
	}
	if label == "*" {
		return "any other user"
	}
	return Quote(label)
}

// Binding returns "ann, through admin in web". The subject is spelled as [Subject] takes it.
func Binding(subject, role, namespace string) string {
	return Subject(subject) + ", through " + Quote(role) + cmp.Or(In(namespace), " in every namespace")
}

// Attempt returns what a request asks to do: "read records in paris", or "delegate read records to tom".
func Attempt(action, object, recipient, namespace string) string {
	what := Permission(action, object)
	if recipient != "" {
		what = "delegate " + what + " to " + Quote(recipient)
	}
	return what + In(namespace)
}
