// Package suggest finds the name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"
)

// Closest returns the known name nearest to name, ignoring case, if one is near
// enough to be a slip of the hand. Ties go to the first in known.
func Closest(name string, known []string) (string, bool) {
	lower := strings.ToLower(name)
	length := utf8.RuneCountInString(name)
	best, limit := "", min(1+length/4, 3, length-1)
	for _, candidate := range known {
		if gap := utf8.RuneCountInString(candidate) - length; candidate == name || gap > limit || -gap > limit {
			continue
		}
		if d := levenshtein.ComputeDistance(lower, strings.ToLower(candidate)); d <= limit {
			best, limit = candidate, d-1
		}
	}
	return best, best != ""
}

// Hint returns `; did you mean "x"?`, ready to end a message, or nothing.
func Hint(name string, known []string) string {
	if best, ok := Closest(name, known); ok {
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return ""
}
