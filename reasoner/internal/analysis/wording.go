package analysis

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

// whoever stands in a violation's message for the user that it is told of.
const whoever = "\x00"

// about returns the violation as told of the first of the given users, or else of its own first.
func (v violation) about(users []string) violation {
	if len(v.users) == 0 {
		return v
	}
	user := cmp.Or(append(users, v.users[0])...)
	v.message = strings.ReplaceAll(v.message, whoever, sayUser(user))
	if v.witness != nil && user != Anyone && !strings.HasPrefix(user, facts.GroupPrefix) {
		witness := *v.witness
		witness.User, v.witness = user, &witness
	}
	return v
}

func sayUser(label string) string {
	if group, ok := strings.CutPrefix(label, facts.GroupPrefix); ok {
		return facts.GroupPrefix + facts.Quote(group)
	}
	if label == Anyone {
		return "any other user"
	}
	return facts.Quote(label)
}

// say returns "modify records in paris if context.amount > 5".
func (l *line) say() string {
	out := l.publish()
	text := wording.Permission(out.Action, out.Object) + wording.In(out.Namespace)
	if out.Condition != "" {
		text += " if " + out.Condition
	}
	return text
}

var lineNumbers = regexp.MustCompile(`(\.\w+):\d+`)

// withoutLines drops the line numbers from a message, so that it stays the same when they move.
func withoutLines(message string) string { return lineNumbers.ReplaceAllString(message, "$1") }
