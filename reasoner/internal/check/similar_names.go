package check

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// typedName is a name with its sort, as a user and a role may share a name.
type typedName struct{ sort, name string }

// similarNames finds each name that differs from another of its sort only by case, spacing or characters that do
// not show, and each that has such characters where they do not belong.
func similarNames(_ *analysis.Analysis, w Workspace) checker {
	return checker{finish: func() []violation { return noticeViolations(similarNameNotices(w.Index.State)) }}
}

func similarNameNotices(state *facts.State) []facts.Notice {
	// Most names are their own skeleton and cost no memory: the first pass keeps
	// the others, and the second looks for the plain names that they resemble.
	spellings := map[typedName]map[string]facts.Source{}
	note := func(key typedName, name string, at facts.Source) {
		if first, ok := spellings[key][name]; !ok || compareSources(at, first) < 0 {
			spellings[key][name] = at
		}
	}
	eachName(state, func(sort, name string, at facts.Source) {
		if key := (typedName{sort, skeleton(name)}); key.name != name {
			if spellings[key] == nil {
				spellings[key] = map[string]facts.Source{}
			}
			note(key, name, at)
		}
	})
	if len(spellings) == 0 {
		return nil
	}
	eachName(state, func(sort, name string, at facts.Source) {
		if key := (typedName{sort, name}); spellings[key] != nil {
			note(key, name, at)
		}
	})
	return similarPairs(spellings)
}

func similarPairs(spellings map[typedName]map[string]facts.Source) (all []facts.Notice) {
	for key, places := range spellings {
		names := slices.SortedFunc(maps.Keys(places), func(a, b string) int {
			return cmp.Or(compareSources(places[a], places[b]), cmp.Compare(a, b))
		})
		if name := names[0]; len(names) == 1 && hasStray(name) {
			all = append(all, facts.Notice{Rule: SimilarNames, Source: places[name], Message: fmt.Sprintf(
				"the %s %s has a space at one end or a character that does not show, "+
					"so it is not the name that it looks like; remove that", key.sort, facts.Quote(name))})
		}
		for _, name := range names[1:] {
			all = append(all, facts.Notice{Rule: SimilarNames, Source: places[name], Message: fmt.Sprintf(
				"the %s %s differs from %s (%s) only by case or invisible characters, yet they count as two; "+
					"spell them alike if they are one",
				key.sort, facts.Quote(name), facts.Quote(names[0]), places[names[0]])})
		}
	}
	slices.SortFunc(all, func(a, b facts.Notice) int {
		return cmp.Or(compareSources(a.Source, b.Source), cmp.Compare(a.Message, b.Message))
	})
	return all
}

// hasStray leaves out the joiners and marks of direction, which some scripts and emoji need.
func hasStray(name string) bool {
	return strings.TrimSpace(name) != name || strings.ContainsAny(name, "\u00ad\u200b\u2060\ufeff") ||
		strings.ContainsFunc(name, unicode.IsControl)
}

func compareSources(a, b facts.Source) int {
	return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
}

// nameSorts says what Fact.Name is, for each kind that has one.
var nameSorts = [facts.Expects + 1]string{
	facts.Holds:           "role",
	facts.GroupHolds:      "role",
	facts.Inherits:        "role",
	facts.Member:          "group",
	facts.GroupMember:     "group",
	facts.Granted:         "action",
	facts.Denied:          "action",
	facts.Possesses:       "action",
	facts.Forbidden:       "action",
	facts.Offers:          "action",
	facts.Damage:          "action",
	facts.UserAttribute:   "user attribute",
	facts.ObjectAttribute: "object attribute",
}

func eachName(state *facts.State, visit func(sort, name string, at facts.Source)) {
	sorts := map[facts.Entity]string{
		facts.Users:   "user",
		facts.Groups:  "group",
		facts.Roles:   "role",
		facts.Objects: "object",
	}
	for of, sort := range sorts {
		for subject, own := range state.Subjects(of) {
			visit(sort, subject, own[0].Source)
			for _, f := range own {
				if sort := nameSorts[f.Kind]; sort != "" {
					visit(sort, f.Name, f.Source)
				}
				if f.Object != "" && f.Kind != facts.Includes {
					visit("object", f.Object, f.Source)
				}
				if f.Namespace != "" {
					visit("namespace", f.Namespace, f.Source)
				}
			}
		}
	}
	for _, c := range state.Constraints() {
		for _, role := range c.ExclusiveRoles {
			visit("role", role, c.Source)
		}
		for object, actions := range c.ExclusivePermissions {
			visit("object", object, c.Source)
			for _, action := range actions {
				visit("action", action, c.Source)
			}
		}
	}
}

// skeleton returns what is left of a name once the differences that are easy to miss are gone.
func skeleton(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return strings.ToLower(name)
	}
	visible := strings.Map(func(r rune) rune {
		ignorable := unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
		if !unicode.IsSpace(r) && (!strconv.IsPrint(r) || ignorable) {
			return -1
		}
		return r
	}, name)
	return strings.Join(strings.Fields(cases.Fold().String(norm.NFKC.String(visible))), " ")
}
