package facts

import (
	"strconv"
	"strings"
	"unicode"
)

var predicates = map[Kind]string{
	IsUser: "is_user", Holds: "holds", Member: "member", Granted: "granted", Denied: "denied", UserAttribute: "has",
	IsGroup: "is_group", GroupHolds: "holds", GroupMember: "member", Includes: "includes",
	IsRole: "is_role", IsExternal: "is_external", Inherits: "inherits", Possesses: "possesses", Forbidden: "forbidden",
	Sensitivity: "sensitivity", Ratings: "ratings",
	IsObject: "is_object", Offers: "offers", ObjectAttribute: "object_has", Damage: "damage",
	Constrains: "constraint", Expects: "expect",
}

// String spells the fact as proofs, diffs and changes do: holds(lisa, admin).
func (f Fact) String() string {
	var args []string
	for _, name := range []string{f.Subject, f.Name, f.Object, f.Namespace} {
		if name != "" {
			args = append(args, Quote(name))
		}
	}
	if f.Kind == GroupHolds || f.Kind == GroupMember {
		args[0] = "group:" + args[0]
	}
	if department, err := strconv.Unquote(f.Value); err == nil && f.Kind == UserAttribute && f.Name == "department" {
		return "is_in(" + args[0] + ", " + Quote(department) + ")"
	}
	if f.Value != "" {
		args = append(args, f.Value)
	}
	return predicates[f.Kind] + "(" + strings.Join(args, ", ") + ")"
}

// Quote spells a name as it stands in a fact: bare where that is unambiguous, else in quotes.
func Quote(name string) string {
	odd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-.:/*@", r)
	}
	if name == "" || strings.HasPrefix(name, "group:") || strings.ContainsFunc(name, odd) {
		return strconv.Quote(name)
	}
	return name
}
