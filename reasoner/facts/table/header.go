package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
)

// shape is a set of columns that makes a table, and what its rows state.
type shape struct {
	columns []column // the subject first
	kind    facts.Kind
	denial  facts.Kind // what a row with the effect "deny" states, if it can
}

var shapes = []shape{
	{[]column{user, role}, facts.Holds, 0},
	{[]column{role, permission}, facts.Possesses, facts.Forbidden},
	{[]column{role, action, object}, facts.Possesses, facts.Forbidden},
	{[]column{role, inherits}, facts.Inherits, 0},
	{[]column{user, group}, facts.Member, 0},
	{[]column{group, role}, facts.GroupHolds, 0},
	{[]column{user, permission}, facts.Granted, facts.Denied},
	{[]column{user, action, object}, facts.Granted, facts.Denied},
}

func (s shape) String() string {
	names := make([]string, len(s.columns))
	for i, c := range s.columns {
		names[i] = labels[c]
	}
	return strings.Join(names, ",")
}

func allShapes() string {
	names := make([]string, len(shapes))
	for i, s := range shapes {
		names[i] = s.String()
	}
	return strings.Join(names, " · ")
}

// header is what a row says if it is taken as the titles of columns.
type header struct {
	shape  // without columns if they make no table
	titles []string
	at     [columns]int // the index of each column, or -1
	guards []guard      // the columns that would limit a row in a way that facts cannot
	// problem says why a row that looks like a header cannot be used.
	problem string
	notices []string
}

type guard struct {
	index  int
	column column
}

func (h *header) valid() bool { return h.columns != nil && h.problem == "" }

func readHeader(cells []string) *header {
	h := &header{titles: slices.Clone(cells)}
	for c := range h.at {
		h.at[c] = -1
	}
	for i, title := range cells {
		h.place(i, meaningOf(title))
	}
	if h.at[object] >= 0 && h.at[action] < 0 {
		h.at[action] = h.at[permission]
		h.at[permission] = -1
	}
	if !h.findShape() && h.at[user] >= 0 && meaningOf(cells[h.at[user]]).rank == rankLoose {
		// An e-mail address beside a role and a permission is a contact, not a holder.
		contact := h.at[user]
		h.at[user] = -1
		if !h.findShape() {
			h.at[user] = contact
		}
	}
	h.diagnose()
	return h
}

func (h *header) place(i int, m meaning) {
	switch first := h.at[m.column]; {
	case m.column == other:
	case m.column > effect:
		h.guards = append(h.guards, guard{i, m.column})
		if m.column == unknown && keyTitle.MatchString(fold(h.titles[i])) {
			h.notices = append(h.notices, fmt.Sprintf(
				"the column %q is not read; give what it says rows of its own, or put note in its title", h.titles[i]))
		}
	case first < 0:
		h.at[m.column] = i
	default:
		rival := meaningOf(h.titles[first])
		if m.rank == rival.rank {
			h.problem = fmt.Sprintf(
				"the columns %q and %q could both be the %s; rename one of them",
				h.titles[first], h.titles[i], labels[m.column])
			return
		}
		if m.rank < rival.rank {
			h.at[m.column] = i
			i = first
		}
		if max(m.rank, rival.rank) == rankID {
			h.notices = append(h.notices, fmt.Sprintf(
				"the %s is read from the column %q, not from %q; rename one of them to choose",
				labels[m.column], h.titles[h.at[m.column]], h.titles[i]))
		}
	}
}

// keys returns the columns present that decide the shape.
func (h *header) keys() (present []column) {
	for c := user; c <= object; c++ {
		if h.at[c] >= 0 {
			present = append(present, c)
		}
	}
	return present
}

func (h *header) findShape() bool {
	keys := h.keys()
	for _, s := range shapes {
		if slices.Equal(slices.Sorted(slices.Values(s.columns)), keys) {
			h.shape = s
		}
	}
	return h.columns != nil
}

// diagnose looks for signs that the row was meant as a header and is not quite one.
func (h *header) diagnose() {
	keys := h.keys()
	if len(keys) == 0 {
		h.problem = ""
		return
	}
	for i, title := range h.titles {
		word := fold(title)
		best, near := misspelled(title)
		switch c := meanings[best].column; {
		case near && h.at[c] < 0 && (h.columns == nil || c >= namespace):
			h.problem = fmt.Sprintf("unknown column %q; did you mean %q? If not, give it another title", title, best)
			return
		case len(keys) == 1 && keys[0] > user && keys[0] <= permission && word == "name" && i < h.at[keys[0]]:
			h.problem = fmt.Sprintf(
				"the column %q could hold users, groups or roles; title it user, group or role", title)
			return
		case h.columns == nil && slices.Equal(keys, []column{role}) &&
			slices.Contains([]string{"parent", "parentrole", "child", "childrole"}, word):
			h.problem = fmt.Sprintf(
				"the column %q does not say which role gets the other's permissions; title them role and inherits",
				title)
			return
		}
	}
	if h.columns == nil && len(keys) > 1 {
		h.problem = fmt.Sprintf(
			"the columns %q do not make one kind of table; "+
				"split it, or rename those that are only notes. The kinds are %s", h.titles, allShapes())
	}
	if h.columns == nil && len(keys) == 1 {
		h.problem = ""
	}
}
