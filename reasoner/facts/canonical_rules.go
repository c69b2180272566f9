package facts

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
)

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
		err = c.normalize(given["at_most"] != nil)
	}
	if err != nil {
		return c, fmt.Errorf("constraint %s: %w", Quote(id), err)
	}
	return c, nil
}

func (c *Constraint) normalize(limitGiven bool) (err error) {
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
	if !limitGiven {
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
		return fmt.Errorf(
			"it allows %d of %d, so nobody could ever break it; name more or lower at_most", c.AtMost, count)
	}
	return nil
}

func canonicalExpectation(value any) (Expectation, error) {
	var e Expectation
	given, err := decodeRule(value, &e, "user", "action", "object", "decision", "only", "namespace", "context", "roles",
		"groups", "reason", "entry", "input")
	switch {
	case err != nil:
	case e.Input != nil || e.Entry != "":
		err = e.normalizeInput(given)
	default:
		err = e.normalize()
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

func (e *Expectation) normalize() (err error) {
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
		return errors.New(
			"only is about all users, so it cannot go with user, decision, reason, roles or groups; " +
				"write two expectations")
	case e.Only != nil:
		return nil
	case e.User == "":
		return errors.New("give a user and a decision, or only: the list of all who may")
	case reasons[e.Decision] == nil:
		return fmt.Errorf(`the decision is %q; write "permit" or "deny"`, e.Decision)
	case e.Reason != "" && !slices.Contains(reasons[e.Decision], e.Reason):
		return fmt.Errorf("%q is no reason for a %s; use one of %s", e.Reason, e.Decision,
			strings.Join(reasons[e.Decision], ", "))
	}
	return nil
}

// normalizeInput is normalize for an expectation about an OPA policy, which was given some keys.
func (e *Expectation) normalizeInput(given map[string]any) error {
	for _, key := range slices.Sorted(maps.Keys(given)) {
		if key != "entry" && key != "input" && key != "decision" {
			return fmt.Errorf("%q cannot go with input or entry; put what it says into the input", key)
		}
	}
	if e.Entry != "" && !strings.HasPrefix(e.Entry, "data.") && !strings.HasPrefix(e.Entry, "data[") {
		e.Entry = "data." + strings.ReplaceAll(strings.Trim(e.Entry, "/"), "/", ".")
	}
	switch {
	case e.Input == nil || e.Input[0] != '{':
		return errors.New("input must map fields to values: the part that the inputs in question have")
	case reasons[e.Decision] == nil:
		return fmt.Errorf(`the decision is %q; write "permit" or "deny"`, e.Decision)
	}
	return nil
}
