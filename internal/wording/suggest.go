package wording

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Closest returns the known name nearest to name, ignoring case, if one is near
// enough to be a typo. Ties go to the first in known.
func Closest(name string, known []string) (string, bool) {
	lower := strings.ToLower(name)
	length := utf8.RuneCountInString(name)
	best := ""
	limit := min(1+length/4, 3, length-1)
	for _, candidate := range known {
		gap := utf8.RuneCountInString(candidate) - length
		if candidate == name || gap > limit || -gap > limit {
			continue
		}
		if d := distance(lower, strings.ToLower(candidate)); d <= limit {
			best = candidate
			limit = d - 1
		}
	}
	return best, best != ""
}

// OneEditApart reports whether two names differ by at most one slip of the hand.
func OneEditApart(a, b string) bool { return distance(a, b) <= 1 }

// distance counts two neighbouring letters in the wrong order as one edit.
func distance(a, b string) int {
	i := 0
	for i < min(len(a), len(b)) && a[i] == b[i] {
		i++
	}
	if len(a) == len(b) && i+1 < len(a) && a[i] == b[i+1] && a[i+1] == b[i] && a[i+2:] == b[i+2:] {
		return 1
	}
	return levenshtein.ComputeDistance(a, b)
}

// Hint returns [DidYouMean] for the [Closest] known name, or nothing if none is close.
func Hint(name string, known []string) string {
	if best, ok := Closest(name, known); ok {
		return DidYouMean(best)
	}
	return ""
}

// DidYouMean returns `; did you mean "x"?`, ready to end a message.
func DidYouMean(name string) string { return fmt.Sprintf("; did you mean %q?", name) }

// Unknown returns `no user "x" is known`, which a [Hint] may follow.
func Unknown(kind, name string) string { return fmt.Sprintf("no %s %q is known", kind, name) }
