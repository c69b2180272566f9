package wording

import "strings"

// Truncate cuts a list to a limit. It never hides just one item, as "and 1 more" takes as much room.
func Truncate[T any](items []T, limit int) (shown []T, hidden int) {
	if len(items)-1 <= limit {
		return items, 0
	}
	return items[:limit], len(items) - limit
}

// Few spells the first items of a list and counts the rest: "a, b and 3 more".
func Few[T any](items []T, limit int, spell func(T) string) string {
	shown, hidden := Truncate(items, limit)
	words := make([]string, len(shown))
	for i, item := range shown {
		words[i] = spell(item)
	}
	if hidden > 0 {
		return strings.Join(words, ", ") + " " + More(hidden)
	}
	return strings.Join(words, ", ")
}

// List is [Few] for names, each of which it makes [Safe].
func List(names []string, limit int) string { return Few(names, limit, Safe) }

// More returns "and 3 more".
func More(hidden int) string { return "and " + Number(hidden) + " more" }
