package revision

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// ParseChange reads a change file. Each line is a step: + or ⊕, - or ⊖, and then a
// fact, "policy FILE" (to add) or "policy ID" (to retract). A # outside quotes
// starts a comment. The error names every faulty line, each as a [facts.Error].
func ParseChange(file string, raw []byte) (Change, error) {
	content, err := text.Decode(raw)
	if err != nil {
		return nil, facts.InFile(file, err)
	}
	var change Change
	var faults []error
	at := facts.Source{File: file}
	for line := range strings.Lines(content) {
		at.Line++
		line = strings.TrimSpace(withoutComment(line))
		if line == "" {
			continue
		}
		step, err := parseStep(line)
		if err != nil {
			faults = append(faults, facts.Errorf(at, "%v", err))
			continue
		}
		step.Source = at
		if step.Policy == "" {
			step.Fact.Source = at
		}
		change = append(change, step)
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	return change, nil
}

func parseStep(line string) (step Step, err error) {
	sign, size := utf8.DecodeRuneInString(line)
	step.Add = sign == '+' || sign == '⊕'
	if !step.Add && !strings.ContainsRune("-⊖−", sign) {
		return step, errors.New("a step starts with + to add or - to retract, as in: + holds(emma, clerk)")
	}
	body := strings.TrimSpace(line[size:])
	if body == "" {
		return step, errors.New("the sign stands alone; follow it with a fact, policy FILE or policy ID")
	}
	if rest, ok := strings.CutPrefix(body, "policy"); ok && (rest == "" || rest != strings.TrimSpace(rest)) {
		step.Policy, err = parsePolicy(strings.TrimSpace(rest))
	} else {
		step.Fact, err = facts.Parse(body)
	}
	return step, err
}

func parsePolicy(name string) (string, error) {
	if strings.HasPrefix(name, `"`) {
		unquoted, err := strconv.Unquote(name)
		if err != nil || !utf8.ValidString(unquoted) {
			return "", fmt.Errorf("cannot read the quoted name %q; close the quotes, and write one policy a line", name)
		}
		name = text.Name(unquoted)
	}
	if name == "" {
		return "", errors.New("the policy is not named; write + policy FILE or - policy ID")
	}
	return name, nil
}

// withoutComment cuts at a # that is outside quotes and not inside a word.
func withoutComment(line string) string {
	quoted := false
	escaped := false
	previous := ' '
	for i, r := range line {
		switch {
		case escaped:
			escaped = false
		case r == '\\':
			escaped = quoted
		case r == '"':
			quoted = !quoted
		case r == '#' && !quoted && (unicode.IsSpace(previous) || previous == ')'):
			return line[:i]
		}
		previous = r
	}
	return line
}
