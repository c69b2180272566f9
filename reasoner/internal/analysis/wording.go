package analysis

import (
	"cmp"
	"regexp"
	"strings"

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
	if v.message = strings.ReplaceAll(v.message, whoever, sayUser(user)); v.witness != nil && user != Anyone && !strings.HasPrefix(user, groupPrefix) {
		witness := *v.witness
		witness.User, v.witness = user, &witness
	}
	return v
}

func sayUser(label string) string {
	if group, ok := strings.CutPrefix(label, groupPrefix); ok {
		return groupPrefix + facts.Quote(group)
	}
	if label == Anyone {
		return "any other user"
	}
	return facts.Quote(label)
}

// say returns "modify records in paris if context.amount > 5".
func (l *line) say() string {
	out := l.publish()
	text := sayPermission(out.Action, out.Object) + sayNamespace(out.Namespace)
	if out.Condition != "" {
		text += " if " + out.Condition
	}
	return text
}

func sayPermission(action, object string) string {
	return facts.Quote(action) + " " + facts.Quote(object)
}

func sayNamespace(namespace string) string {
	if namespace == "" {
		return ""
	}
	return " in " + facts.Quote(namespace)
}

// sayAll joins phrases: a, b and c.
func sayAll(phrases []string) string {
	if last := len(phrases) - 1; last > 0 {
		return strings.Join(phrases[:last], ", ") + " and " + phrases[last]
	}
	return strings.Join(phrases, "")
}

func quoted(names []string) []string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = facts.Quote(name)
	}
	return all
}

var lineNumbers = regexp.MustCompile(`(\.\w+):\d+`)

// withoutLines drops the line numbers from a message, so that it stays the same when they move.
func withoutLines(message string) string { return lineNumbers.ReplaceAllString(message, "$1") }
