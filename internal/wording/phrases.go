// Package wording is the one place for the words that messages share: quoted names, numbers and
// plurals, lists, and spelling hints. It knows nothing of the reasoner, so every layer can use it.
package wording

import "strings"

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
