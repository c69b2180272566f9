package encode

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// CanCommand spells a request as the command line that asks it, ready to paste into a shell.
// The workspaces, if any, become its -w flags.
func CanCommand(request reasoner.Request, workspaces ...string) string {
	command := "proviso"
	for _, path := range workspaces {
		command += " -w " + ShellWord(path)
	}
	var flags []string
	add := func(flag string, values ...string) {
		for _, value := range values {
			if value != "" {
				flags = append(flags, flag, ShellWord(value))
			}
		}
	}
	add("-n", request.Namespace)
	add("--group", request.Groups...)
	add("--as", request.Roles...)
	add("--delegate-to", request.DelegateTo)
	add("--context", contextPairs("", request.Context)...)

	names := []string{request.User, request.Action, request.Object}
	words := []string{ShellWord(names[0]), ShellWord(names[1]), ShellWord(names[2])}
	if slices.ContainsFunc(names, func(name string) bool { return strings.HasPrefix(name, "-") }) {
		return command + " can " + strings.Join(slices.Concat(flags, []string{"--"}, words), " ")
	}
	return command + " can " + strings.Join(append(words, flags...), " ")
}

func contextPairs(prefix string, context map[string]any) []string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(context)) {
		switch value := context[key].(type) {
		case map[string]any:
			pairs = append(pairs, contextPairs(prefix+key+".", value)...)
		case string:
			pairs = append(pairs, prefix+key+"="+value)
		default:
			spelled, _ := json.Marshal(value)
			pairs = append(pairs, prefix+key+"="+string(spelled))
		}
	}
	return pairs
}

// ShellWord quotes s, where it needs that, so that a shell reads it as one word and a terminal as text.
func ShellWord(s string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./:=@+,", r)
	}
	switch {
	case s != "" && s[0] != '=' && !strings.ContainsFunc(s, special):
		return s
	case wording.Safe(s) == s:
		return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
	}
	var b strings.Builder
	for _, c := range []byte(s) {
		if c < ' ' || c > '~' || c == '\'' || c == '\\' {
			fmt.Fprintf(&b, `\x%02x`, c)
		} else {
			b.WriteByte(c)
		}
	}
	return "$'" + b.String() + "'"
}
