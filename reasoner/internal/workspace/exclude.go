package workspace

import (
	"path"
	"slices"
	"strings"
)

// excludes reports whether a pattern of the setting exclude matches a path.
func (w *walker) excludes(p string) bool {
	if len(w.settings.Exclude) == 0 {
		return false
	}
	steps := strings.Split(p, "/")
	return slices.ContainsFunc(w.settings.Exclude, func(pattern string) bool {
		pattern = strings.TrimSuffix(pattern, "/")
		if !strings.Contains(pattern, "/") {
			return matches([]string{pattern}, steps[len(steps)-1:])
		}
		anchored := path.Join(globEscaper.Replace(w.home), pattern)
		return matches(strings.Split(anchored, "/"), steps)
	})
}

var globEscaper = strings.NewReplacer(`\`, `\\`, "*", `\*`, "?", `\?`, "[", `\[`)

// matches compares a path with a pattern step by step; ** stands for any number of steps.
func matches(pattern, steps []string) bool {
	reached := make([]bool, len(steps)+1) // reached[i]: the pattern so far matches steps[:i]
	reached[0] = true
	for _, part := range pattern {
		next := make([]bool, len(reached))
		for i := range next {
			if part == "**" {
				next[i] = reached[i] || i > 0 && next[i-1]
			} else if i > 0 && reached[i-1] {
				next[i], _ = path.Match(part, steps[i-1]) // its syntax was checked with the settings
			}
		}
		reached = next
	}
	return reached[len(steps)]
}
