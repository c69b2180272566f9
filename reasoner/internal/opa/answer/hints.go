package answer

import (
	"context"
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/proof"
)

// Hints points out the likely mistakes in a question that was not permitted.
func (q Question) Hints(ctx context.Context, a Answer, root *proof.Node) (hints []string) {
	if slices.Equal(keysOf(q.Input), []string{"input"}) && !q.Entry.Reads([]string{"input"}) {
		hints = append(
			hints,
			`the input has only the key "input"; the file is the input itself, so take that wrapper off`,
		)
	}
	leaves(root, func(n *proof.Node) {
		if n.Kind == proof.Absence && n.Path.HasPrefix(ast.InputRootRef) {
			if hint := q.misspelled(opa.Keys(n.Path)); hint != "" && !slices.Contains(hints, hint) {
				hints = append(hints, hint)
			}
		}
	})
	for _, one := range q.Assumed.Values {
		if one.Path == nil && !q.Entry.External(one.Builtin) {
			hints = append(hints, fmt.Sprintf("%s is assumed, but is none of the unknowns of this policy", one.Builtin))
		}
	}
	return append(hints, q.fieldHints(ctx, a)...)
}

// misspelled looks in the input for a key that is nearly the first missing one of a path, and that nothing reads.
func (q Question) misspelled(path []string) string {
	for depth, key := range path {
		parent := opa.Find(q.Input, path[:depth])
		if memberOf(parent, key) != nil {
			continue
		}
		given, near := wording.Closest(key, keysOf(parent))
		givenPath := append(slices.Clone(path[:depth]), given)
		if !near || q.Entry.Reads(givenPath) {
			return ""
		}
		read := ast.InputRootRef.Concat(opa.DataRef(path[:depth+1])[1:])
		return fmt.Sprintf("the policy reads %v, and the input has %q there", read, given)
	}
	return ""
}

// fieldHints is for an entry that is an object with a decision in it, or a field that such an object lacks.
func (q Question) fieldHints(ctx context.Context, a Answer) []string {
	ref := q.Entry.Ref
	for _, key := range keysOf(a.Value) {
		if _, isBoolean := memberOf(a.Value, key).(ast.Boolean); isBoolean && (key == "allow" || key == "allowed") {
			return []string{fmt.Sprintf("to decide by one field, name it: --entry %v", ref.Append(ast.StringTerm(key)))}
		}
	}
	rules := q.Entry.Rules()
	if a.reached.Value != nil || len(rules) == 0 || len(rules[0].Ref().GroundPrefix()) >= len(ref) {
		return nil
	}
	parent := ref[:len(ref)-1]
	fields := keysOf(q.valueOf(ctx, parent))
	if fields == nil {
		return nil
	}
	return []string{
		fmt.Sprintf("%v has no field %v here; it has %s", parent, ref[len(ref)-1], wording.List(fields, 12)),
	}
}

// valueOf returns the value of any document, or nil.
func (q Question) valueOf(ctx context.Context, ref ast.Ref) ast.Value {
	value, _ := q.Entry.Start(ctx, q.Input, q.Assumed).ValueOf(ref) // An error leaves it without a value.
	return value
}
