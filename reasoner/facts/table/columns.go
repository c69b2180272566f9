package table

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/proviso/proviso/internal/wording"
)

// column is the meaning of a column.
type column uint8

const (
	other column = iota // notes, which are passed over
	user
	group
	role
	inherits
	permission
	action
	object
	namespace
	effect
	enabled    // must be true in every row
	disabled   // must be false in every row
	state      // a place or a status; must not be a word for disabled
	restricted // must be empty in every row
	unknown    // must not say deny
	columns
)

var labels = [columns]string{user: "user", group: "group", role: "role", inherits: "inherits", permission: "permission",
	action: "action", object: "object", namespace: "namespace", effect: "effect"}

// Where two columns could mean one thing, the title of lower rank is taken.
const (
	rankName = iota
	rankID
	rankLoose
)

type meaning struct {
	column column
	rank   int
}

var meanings = func() map[string]meaning {
	all := map[string]meaning{}
	for c, words := range map[column]string{
		user:       "user",
		group:      "group usergroup",
		role:       "role assignedrole userrole seniorrole senior",
		inherits:   "inherits inherit inheritsfrom inheritedrole juniorrole junior extends",
		permission: "permission privilege entitlement",
		action:     "action verb operation",
		object:     "object resource",
		namespace:  "namespace tenant domain ns",
		effect:     "effect eft decision",
		enabled:    "enabled active isactive isenabled accountenabled status allow allowed granted",
		disabled: "disabled inactive revoked deleted suspended locked expired deny denied forbidden isdisabled " +
			"isdeleted",
		state: "state",
		restricted: "ptype condition scope project environment cluster except expires expiry expiration expiresat " +
			"expireson expirydate expirationdate validuntil validto validfrom until enddate",
	} {
		for word := range strings.FieldsSeq(words) {
			all[word] = meaning{c, rankName}
			all[word+"s"] = meaning{c, rankName}
			all[word+"name"] = meaning{c, rankName}
			all[word+"id"] = meaning{c, rankID}
		}
	}
	for word := range strings.FieldsSeq(
		"login loginname member members membername account accountname samaccountname userprincipalname upn uid " +
			"principal subject") {
		all[word] = meaning{user, rankID}
	}
	for word := range strings.FieldsSeq("email mail emailaddress useremail employee person") {
		all[word] = meaning{user, rankLoose}
	}
	all["memberof"] = meaning{group, rankID}
	return all
}()

var (
	noteTitle = regexp.MustCompile(
		`note|comment|remark|description|reason|justification|previous|^last|^old|mfa|2fa`)
	limitingTitle = regexp.MustCompile(
		`namespace|tenant|expir|valid(until|to|from|thr)|^(forbid|deny|denied|prohibit|except|exclud)`)
	keyTitle = regexp.MustCompile(`(role|group|permission|action|object|resource)s?$`)
)

// meaningOf also knows the titles that only resemble a known one, so that a
// column which adds to a row, or limits it, is not taken for a note.
func meaningOf(title string) meaning {
	word := fold(title)
	// Spreadsheets number the columns that share a title.
	m, known := meanings[strings.TrimRight(word, "0123456789")]
	switch {
	case known:
		return m
	case noteTitle.MatchString(word):
		return meaning{column: other}
	case limitingTitle.MatchString(word) && !strings.Contains(word, "password"):
		return meaning{column: restricted}
	case strings.HasSuffix(word, "status") || strings.HasSuffix(word, "state"):
		return meaning{column: state}
	}
	return meaning{column: unknown}
}

// fold reduces a title to its letters and digits, in lower case.
func fold(title string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, title)
}

var misspellable = strings.Fields(
	"user username group groupname role rolename inherits permission action object resource namespace tenant " +
		"domain effect")

// misspelled returns the title that an unknown one was probably meant to be.
func misspelled(title string) (string, bool) {
	word := fold(title)
	best, ok := wording.Closest(word, misspellable)
	// Real words lie close to these too (section, note), but seldom start alike.
	return best, ok && meanings[word].column == other && word[0] == best[0] &&
		max(len(word)-len(best), len(best)-len(word)) <= 1
}
