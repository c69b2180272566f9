package diff

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
)

// primaryCause identifies the cause that an entry is filed under. The same step taken
// for several users is one cause, and so is all that one role is given or denied.
func primaryCause(causes []Edit) Edit {
	i := max(0, slices.IndexFunc(causes, func(c Edit) bool { return c.Fact.Kind != facts.IsUser }))
	if len(causes) == 0 {
		return Edit{}
	}
	first := causes[i]
	switch f := &first.Fact; f.Kind {
	case facts.Possesses, facts.Forbidden, facts.Granted, facts.Denied:
		*f = facts.Fact{Kind: f.Kind, Subject: f.Subject}
	default:
	}
	if first.Fact.Kind.About() == facts.Users {
		first.Fact.Subject = ""
	}
	return first
}

// group files the findings of every class by cause, and joins users who shift alike.
func (c *Change) group(classes []*analysis.Class, findings func(class int) []classShift) (sure, unsure []Entry) {
	type key struct {
		cause     Edit
		undecided bool
		shifts    string
	}
	var order []key
	entries := map[key]*Entry{}
	for i, cl := range classes {
		var keys []key
		byCause := map[key][]classShift{}
		for _, f := range findings(i) {
			k := key{cause: primaryCause(f.causes), undecided: f.undecided}
			if byCause[k] == nil {
				keys = append(keys, k)
			}
			byCause[k] = append(byCause[k], f)
		}
		for _, k := range keys {
			list := byCause[k]
			entry := new(Entry)
			var spelled strings.Builder
			for _, f := range list {
				entry.Shifts = append(entry.Shifts, f.Shift)
				fmt.Fprintf(&spelled, "%q %q\n", f.Description, f.Role)
			}
			k.shifts = spelled.String()
			if entries[k] == nil {
				entries[k] = entry
				order = append(order, k)
			}
			entries[k].Users = append(entries[k].Users, cl.Labels...)
			entries[k].Because = append(entries[k].Because, c.causesForClass(cl, list)...)
		}
	}
	for _, k := range order {
		entry := entries[k]
		slices.Sort(entry.Users)
		entry.Because = withoutRepeats(entry.Because)
		if k.undecided {
			unsure = append(unsure, *entry)
		} else {
			sure = append(sure, *entry)
		}
	}
	for _, list := range [][]Entry{sure, unsure} {
		slices.SortStableFunc(list, func(a, b Entry) int { return cmp.Compare(a.Users[0], b.Users[0]) })
	}
	return sure, unsure
}

// causesForClass returns the causes of a class's shifts. Only one member was analysed, so an edit about that member is
// replaced by the like edit about each member.
func (c *Change) causesForClass(cl *analysis.Class, list []classShift) []Edit {
	var lines []Edit
	seen := map[Edit]bool{}
	for _, f := range list {
		for _, part := range f.causes {
			if seen[part] {
				continue
			}
			seen[part] = true
			if part.Kind != FactEdit || part.Fact.Kind.About() != facts.Users || part.Fact.Subject != cl.User {
				lines = append(lines, part)
				continue
			}
			for _, user := range cl.Labels {
				for _, own := range c.byUser[user] {
					like := own.Fact
					samePermission := like.Name == part.Fact.Name && like.Object == part.Fact.Object
					samePlace := own.side == part.side && like.Namespace == part.Fact.Namespace
					if like.Kind == part.Fact.Kind && samePermission && samePlace {
						lines = append(lines, own)
					}
				}
			}
		}
	}
	return lines
}

func withoutRepeats(lines []Edit) []Edit {
	seen := make(map[Edit]bool, len(lines))
	return slices.DeleteFunc(lines, func(line Edit) bool {
		repeated := seen[line]
		seen[line] = true
		return repeated
	})
}
