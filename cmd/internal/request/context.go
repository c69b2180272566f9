package request

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

// Context reads KEY=VALUE pairs, each value as the type that types declares for its key.
// A value that is not of its type stays a string, for the policy that reads it to refuse.
// There is a warning for each key that nothing declares.
func Context(pairs []string, types map[string]string) (context map[string]any, warnings []string, err error) {
	for _, pair := range pairs {
		key, value, found := strings.Cut(pair, "=")
		if !found || key == "" {
			return nil, nil, fmt.Errorf("--context takes KEY=VALUE, not %q", pair)
		}
		if _, repeated := context[key]; repeated {
			return nil, nil, fmt.Errorf("the context key %q is given twice", key)
		}
		if context == nil {
			context = map[string]any{}
		}
		context[key] = typed(value, types[key])
		if types[key] == "" {
			hint := wording.Hint(key, slices.Sorted(maps.Keys(types)))
			warnings = append(
				warnings,
				fmt.Sprintf("no policy that governs this request reads the context key %q%s", key, hint),
			)
		}
	}
	return context, warnings, nil
}

func typed(value, declared string) any {
	switch {
	case declared == "boolean" && (value == "true" || value == "false"):
		return value == "true"
	case declared == "number" && regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$`).MatchString(value):
		return json.Number(value)
	}
	return value
}
