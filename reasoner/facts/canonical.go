package facts

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

var factors = []string{"leak", "misread", "miswrite"}

// Canonical returns the fact in the one form that makes equal statements equal
// keys: numbers spelled one way, lists of names sorted, defaults filled in. It
// refuses a value out of range, and a rule that could never guard anything.
func (f Fact) Canonical() (Fact, error) {
	f.ActionSyntax = plainest(f.Name, f.ActionSyntax)
	f.ObjectSyntax = plainest(f.Object, f.ObjectSyntax)
	if spellings[f.Kind].value == "" {
		return f, errors.Join(checkPattern(f.Permission().Action), checkPattern(f.Permission().Object))
	}
	if (f.Kind == UserAttribute || f.Kind == ObjectAttribute) && plainString(f.Value) {
		return f, nil
	}
	value, length, err := decodeValue(f.Value)
	if err == nil && strings.TrimSpace(f.Value[length:]) != "" {
		err = errors.New("there is more than one value")
	}
	if err == nil {
		value, err = checkValue(f, value)
	}
	if err != nil {
		return Fact{}, err
	}
	f.Value = Encode(value)
	return f, nil
}

func checkPattern(p Pattern) error {
	if p.Syntax == Glob {
		return nil
	}
	if _, err := regexp.Compile(p.Expr()); err != nil {
		return fmt.Errorf("%s is not a valid %s pattern; check its brackets and escapes", Quote(p.Text), syntaxNames[p.Syntax])
	}
	return nil
}

func checkValue(f Fact, value any) (any, error) {
	switch f.Kind {
	case Sensitivity:
		if level, ok := number(value); !ok || level < 1 || level > 5 {
			return nil, fmt.Errorf("the sensitivity of %s must be a number from 1 to 5, without quotes", Quote(f.Subject))
		}
	case Damage:
		if weight, ok := number(value); !ok || weight <= 0 {
			return nil, fmt.Errorf("the damage of %s on %s must be a number above 0, without quotes", Quote(f.Name), Quote(f.Subject))
		}
	case Ratings:
		return value, checkRatings(f, value)
	case Constrains:
		return canonicalConstraint(f.Subject, value)
	case Expects:
		return canonicalExpectation(value)
	}
	return value, nil
}

func number(value any) (float64, bool) {
	n, _ := value.(json.Number)
	x, err := n.Float64()
	return x, err == nil
}

func checkRatings(f Fact, value any) error {
	if !slices.Contains(factors, f.Name) {
		return fmt.Errorf("unknown factor %q in the ratings of %s; use leak, misread and miswrite", f.Name, Quote(f.Subject))
	}
	what := fmt.Sprintf("the %s ratings of %s", f.Name, Quote(f.Subject))
	counts, _ := value.([]any)
	if len(counts) != 5 {
		return fmt.Errorf("%s must be a list of 5 counts: the raters who put its security at low, fairly low, medium, fairly high and high", what)
	}
	rated := false
	for _, count := range counts {
		n, _ := count.(json.Number)
		raters, err := strconv.ParseUint(string(n), 10, 31)
		if err != nil {
			return fmt.Errorf("%s count raters, so each must be a whole number that is not negative; found %s", what, wording.EscapeJSON(Encode(count)))
		}
		rated = rated || raters > 0
	}
	if !rated {
		return fmt.Errorf("%s are all 0; count at least one rater", what)
	}
	return nil
}

// decodeRule fills target from an object with some of the given keys. It matches
// them itself, since encoding/json ignores their case.
func decodeRule(value, target any, keys ...string) (map[string]any, error) {
	object, ok := value.(map[string]any)
	if !ok {
		return nil, fmt.Errorf("a rule is an object with the keys %s", strings.Join(keys, ", "))
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if !slices.Contains(keys, key) {
			return nil, fmt.Errorf("unknown key %q%s", key, wording.Hint(key, keys))
		}
		if object[key] == nil {
			return nil, fmt.Errorf("%q is null; give it a value or leave it out", key)
		}
	}
	err := json.Unmarshal([]byte(Encode(object)), target)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		err = fmt.Errorf("%q cannot hold this %s", mismatch.Field, mismatch.Value)
	}
	return object, err
}

// nameSet sorts names and drops their repeats.
func nameSet(names []string) ([]string, error) {
	if slices.Contains(names, "") {
		return nil, errors.New("a name in it is empty; remove that entry")
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

func canonicalConstraint(id string, value any) (Constraint, error) {
	var c Constraint
	given, err := decodeRule(value, &c, "exclusive_roles", "exclusive_permissions", "at_most", "when")
	if err == nil {
		err = c.settle(given["at_most"] != nil)
	}
	if err != nil {
		return c, fmt.Errorf("constraint %s: %w", Quote(id), err)
	}
	return c, nil
}

func (c *Constraint) settle(limited bool) (err error) {
	if (c.ExclusiveRoles == nil) == (c.ExclusivePermissions == nil) {
		return errors.New("give either exclusive_roles or exclusive_permissions")
	}
	if c.ExclusiveRoles, err = nameSet(c.ExclusiveRoles); err != nil {
		return err
	}
	count := len(c.ExclusiveRoles)
	limit := 1
	for _, object := range slices.Sorted(maps.Keys(c.ExclusivePermissions)) {
		actions, err := nameSet(c.ExclusivePermissions[object])
		if err != nil || object == "" || len(actions) == 0 {
			return fmt.Errorf("the object %q needs a name and a list of actions", object)
		}
		c.ExclusivePermissions[object] = actions
		count += len(actions)
		limit = max(count-1, 1)
	}
	if !limited {
		c.AtMost = limit
	}
	if c.When == "held" {
		c.When = ""
	}
	switch {
	case c.When != "" && c.When != "active":
		return fmt.Errorf(`when is %q; write "active", or "held" (the default)`, c.When)
	case c.When != "" && c.ExclusivePermissions != nil:
		return errors.New("only roles can be active; remove \"when\" or name exclusive_roles")
	case c.AtMost < 0:
		return errors.New("at_most is negative; write how many one user may have")
	case c.AtMost >= count:
		return fmt.Errorf("it allows %d of %d, so nobody could ever break it; name more or lower at_most", c.AtMost, count)
	}
	return nil
}

func canonicalExpectation(value any) (Expectation, error) {
	var e Expectation
	_, err := decodeRule(value, &e, "user", "action", "object", "decision", "only", "namespace", "context", "roles", "groups", "reason")
	if err == nil {
		err = e.settle()
	}
	if err != nil {
		return e, fmt.Errorf("expectation: %w", err)
	}
	return e, nil
}

// reasons are those that a decision can give.
var reasons = map[string][]string{
	"permit": {"granted"},
	"deny":   {"forbidden", "needs_context", "contradiction", "no_grant", "ungoverned", "error"},
}

func (e *Expectation) settle() (err error) {
	if e.Roles != nil && len(e.Roles) == 0 {
		return errors.New("roles is empty; name the active roles or leave it out")
	}
	for _, names := range []*[]string{&e.Only, &e.Roles, &e.Groups} {
		if *names, err = nameSet(*names); err != nil {
			return err
		}
	}
	if string(e.Context) == "{}" {
		e.Context = nil
	}
	switch {
	case e.Action == "" || e.Object == "":
		return errors.New("it needs an action and an object")
	case e.Context != nil && e.Context[0] != '{':
		return errors.New("context must map keys to values")
	case e.Only != nil && (e.User != "" || e.Decision != "" || e.Reason != "" || len(e.Roles)+len(e.Groups) > 0):
		return errors.New("only is about all users, so it cannot go with user, decision, reason, roles or groups; write two expectations")
	case e.Only != nil:
		return nil
	case e.User == "":
		return errors.New("give a user and a decision, or only: the list of all who may")
	case reasons[e.Decision] == nil:
		return fmt.Errorf(`the decision is %q; write "permit" or "deny"`, e.Decision)
	case e.Reason != "" && !slices.Contains(reasons[e.Decision], e.Reason):
		return fmt.Errorf("%q is no reason for a %s; use one of %s", e.Reason, e.Decision, strings.Join(reasons[e.Decision], ", "))
	}
	return nil
}
