package workspace

import (
	"errors"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

var errOtherShape = errors.New(
	"it has a key that facts have too, but not their shape, so it is taken for another tool's")

var (
	sections = []string{"users", "groups", "roles", "objects", "constraints", "expect"}
	// entryKeys are what the users, groups, roles and objects of facts are described by.
	entryKeys = []string{
		"roles", "roles_in", "permissions", "permissions_in", "forbidden", "forbidden_in", "attributes", "members",
		"inherits", "inherits_in", "sensitivity", "ratings", "actions", "damage",
	}
	// itemKeys are what only constraints and expectations have.
	itemKeys = []string{"exclusive_roles", "exclusive_permissions", "decision", "only"}

	startsWithSection = regexp.MustCompile(
		`(?i)\A(?:\s|#.*|//.*|---|\{|"\$schema".*)*["'“”]?(?:users?|groups?|roles?|objects?|constraints?|expect)\b`)
	listOfGroups = regexp.MustCompile(`(?m)^groups:\s*(?:#.*\s*)*[-\[]`)
)

// meantAsFacts tells a file of facts with a slip in it from another tool's file that has a key of the same name.
func meantAsFacts(f *file, limits Limits) bool {
	if strings.HasPrefix(strings.ToLower(path.Base(f.path)), "facts.") {
		return true
	}
	roots, err := tree.YAML(f.Name, f.text, tree.Limits(limits.document()))
	if err != nil {
		looksSo := startsWithSection.MatchString(f.text) || hasFactsKey(f.text)
		return looksSo && !placeholder.MatchString(f.text) && !listOfGroups.MatchString(f.text)
	}
	return slices.ContainsFunc(roots, hasShapeOfFacts)
}

func hasShapeOfFacts(root *tree.Node) bool {
	var certain, likely, foreign int
	for _, pair := range root.Pairs {
		key := pair.Key.Text
		_, near := wording.Closest(key, sections)
		exact := slices.Contains(sections, key)
		isRules := strings.HasPrefix(key, "constraint") || strings.HasPrefix(key, "expect")
		switch {
		case key == "$schema" || strings.HasPrefix(key, "x-"):
		case (exact || near || isRules) && hasEntriesOfFacts(pair.Value):
			certain++
		case exact && (isRules || pair.Value.Kind == tree.Map || pair.Value.Kind == tree.Null):
			likely++
		case near && key != "rules" && pair.Value.Kind == tree.Map && !slices.ContainsFunc(pair.Value.Pairs, isSetting):
			likely++
		default:
			foreign++
		}
	}
	return certain > 0 && foreign <= certain+likely+1 || likely > 0 && foreign == 0
}

// isSetting reports whether an entry is a plain value, where a user or role would have a map or nothing.
func isSetting(pair tree.Pair) bool {
	return pair.Value.Kind != tree.Map && pair.Value.Kind != tree.Null
}

func hasEntriesOfFacts(section *tree.Node) bool {
	has := func(n *tree.Node, keys []string) bool {
		return slices.ContainsFunc(n.Pairs, func(p tree.Pair) bool { return slices.Contains(keys, p.Key.Text) })
	}
	return has(section, itemKeys) ||
		slices.ContainsFunc(section.Pairs, func(p tree.Pair) bool { return has(p.Value, entryKeys) }) ||
		slices.ContainsFunc(section.Items, func(n *tree.Node) bool { return has(n, itemKeys) })
}
