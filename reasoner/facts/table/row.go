package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// loneAction is what a permission with no action and object lets its holder do.
const loneAction = "use"

var denials = []string{"deny", "denied", "forbid", "forbidden"}

func (r row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// filled reports whether a row has all the cells that a fact needs.
func (h *header) filled(r row) bool {
	return !slices.ContainsFunc(h.columns, func(c column) bool { return r.cell(h.at[c]) == "" })
}

func (r *reader) readRow(row row, afterGap bool) error {
	if skip, err := r.notData(row, afterGap); skip || err != nil {
		return err
	}
	for i := r.width(); i < len(row.cells); i++ {
		if row.cells[i] != "" {
			return fmt.Errorf(
				"the cell %q has no column; "+
					"put a name that contains the delimiter in quotes, or give the column a title", row.cells[i])
		}
	}
	var cells [3]string
	for i, c := range r.columns {
		cells[i] = row.cell(r.at[c])
		if !ordinary(cells[i]) {
			var err error
			if cells[i], err = r.unusual(c, cells[i]); err != nil {
				return err
			}
		}
	}
	f := facts.Fact{Kind: r.kind, Subject: cells[0], Name: cells[1], Object: cells[2], Source: r.source(row.line)}
	if r.columns[1] == permission {
		f.Name = loneAction
		f.Object = cells[1]
	}
	if err := r.qualify(&f, row); err != nil {
		return err
	}
	r.facts = append(r.facts, f)
	return nil
}

// width returns the number of columns up to the last one with a title.
func (h *header) width() int {
	n := len(h.titles)
	for h.titles[n-1] == "" {
		n--
	}
	return n
}

// notData spots comments, and the headers that joining files leaves among the rows.
func (r *reader) notData(row row, afterGap bool) (bool, error) {
	first := row.cells[0]
	if row.hash {
		if strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "##") ||
			!r.filled(row) && !sheetError.MatchString(first) {
			return true, nil
		}
		if !sheetError.MatchString(first) {
			return false, fmt.Errorf(
				`%q could be a name or start a comment; put a name in quotes, or a space after the #`, first)
		}
	}
	if !afterGap && !strings.EqualFold(first, r.titles[0]) && !strings.EqualFold(first, "role") {
		return false, nil
	}
	if width := r.width(); len(row.cells) >= width &&
		slices.EqualFunc(row.cells[:width], r.titles[:width], strings.EqualFold) {
		return true, nil
	}
	// A role may well be called user, so its rows are no header unless set apart.
	if (afterGap || !strings.EqualFold(first, "user")) && readHeader(row.cells).valid() {
		return false, errors.New("another table seems to start here; give each table a file or sheet of its own")
	}
	return false, nil
}

// plainBytes are those that need no second look anywhere in a name.
var plainBytes = func() (plain [256]bool) {
	for b := byte(' '); b <= '~'; b++ {
		plain[b] = !strings.ContainsRune("*#=+,;|", rune(b))
	}
	return plain
}()

func ordinary(cell string) bool {
	for i := range len(cell) {
		if !plainBytes[cell[i]] {
			return false
		}
	}
	return cell != ""
}

var (
	sheetError = regexp.MustCompile(`^#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!|ERROR!)$`)
	rounded    = regexp.MustCompile(`^[0-9]([.,][0-9]+)?E\+[0-9]+$`)
	keptAsText = regexp.MustCompile(`^="([^"]+)"$`) // how exports keep the zeros of 007
)

// unusual checks a cell that a spreadsheet may have mangled, or that may hold a list.
func (h *header) unusual(c column, cell string) (string, error) {
	title := h.titles[h.at[c]]
	if m := keptAsText.FindStringSubmatch(cell); m != nil {
		cell = m[1]
	}
	// The commas of a directory name (CN=x,OU=y) make no list.
	list := strings.ContainsAny(cell, ";|") || strings.Contains(cell, ",") && !strings.Contains(cell, "=")
	switch {
	case cell == "":
		return "", fmt.Errorf("the %s is empty (column %q); fill it in or remove the row", labels[c], title)
	case sheetError.MatchString(cell):
		return "", fmt.Errorf("the %s is the spreadsheet error %s; mend the formula", labels[c], cell)
	case rounded.MatchString(cell):
		return "", fmt.Errorf(
			"the %s %s is a number that a spreadsheet has rounded; format the column as text and enter it again",
			labels[c], cell)
	case strings.Contains(cell, "\n"), list && (c == action || c != object && strings.HasSuffix(fold(title), "s")):
		return "", fmt.Errorf("the %s %q looks like several; give each a row of its own", labels[c], cell)
	case c == user && strings.HasPrefix(cell, facts.GroupPrefix):
		return cell, text.CheckName("group", strings.TrimPrefix(cell, facts.GroupPrefix))
	case c == inherits:
		return cell, text.CheckName("role", cell)
	}
	return cell, text.CheckName(labels[c], cell)
}

// qualify applies what changes the meaning of a row's names.
func (h *header) qualify(f *facts.Fact, r row) (err error) {
	f.Namespace = r.cell(h.at[namespace])
	if f.Namespace != "" {
		if h.kind == facts.Member {
			return fmt.Errorf(
				"membership of a group cannot be limited to %q; "+
					"put the namespace on the group's roles, or rename the column %q if it is only a note",
				f.Namespace, h.titles[h.at[namespace]])
		}
		if !ordinary(f.Namespace) {
			if f.Namespace, err = h.unusual(namespace, f.Namespace); err != nil {
				return err
			}
		}
	}
	if h.columns[0] == user && strings.HasPrefix(f.Subject, facts.GroupPrefix) {
		if err := asGroup(f); err != nil {
			return err
		}
	}
	if h.at[effect] >= 0 {
		switch cell := r.cell(h.at[effect]); {
		case oneOf(cell, "allow", "allowed", "permit", "grant", "granted"):
		case !oneOf(cell, denials...):
			return fmt.Errorf("the effect is %q; write allow or deny", cell)
		case h.denial == 0:
			return fmt.Errorf(
				"a row of %s cannot deny; remove it, or deny the permissions in a table of their own", h.shape)
		default:
			f.Kind = h.denial
		}
	}
	return h.checkGuards(r)
}

func asGroup(f *facts.Fact) error {
	switch f.Kind {
	case facts.Holds:
		f.Kind = facts.GroupHolds
	case facts.Member:
		f.Kind = facts.GroupMember
	default:
		return fmt.Errorf("%q is a group, and groups get permissions through roles only; give it a role", f.Subject)
	}
	f.Subject = trim(strings.TrimPrefix(f.Subject, facts.GroupPrefix))
	return text.CheckName("group", f.Subject)
}

func (h *header) checkGuards(r row) error {
	for _, g := range h.guards {
		cell := r.cell(g.index)
		switch c := g.column; {
		case c == enabled && oneOf(cell, "true", "yes", "y", "1", "x", "active", "enabled", "approved", "ok", "allow",
			"allowed", "granted"):
		case c == disabled && oneOf(cell, "", "false", "no", "n", "0"):
		case c == state && !oneOf(cell, "disabled", "inactive", "blocked", "suspended", "revoked", "deleted",
			"expired", "deactivated", "pending", "absent"):
		case c == unknown && !oneOf(cell, denials...):
		case c == restricted && oneOf(cell, "", "never", "none", "-"):
		default:
			return fmt.Errorf(
				"the column %q says %q, which may limit this row in a way that a fact cannot; "+
					"remove the row, or retitle the column (as namespace or effect, or as note to pass it over)",
				h.titles[g.index], cell)
		}
	}
	return nil
}

func oneOf(cell string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(cell, word) })
}
