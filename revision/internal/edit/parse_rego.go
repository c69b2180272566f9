package edit

import (
	"cmp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts/document"
)

// parseRego builds the document that a file's rules spell out. Each key in the head of a rule becomes
// a node with the layout inRuleHead, and the rule itself an entry of the last of them.
func parseRego(p *page) (roots []*node, pkg []string, err error) {
	module, err := ast.ParseModuleWithOpts(p.file, p.text, ast.ParserOptions{RegoVersion: ast.RegoV1})
	if err != nil || !document.IsFacts(module) {
		return nil, nil, err
	}
	root := &node{kind: mapping, layout: inRuleHead}
	top := root
	for _, step := range module.Package.Path[2:] { // after data.facts
		key, _ := step.Value.(ast.String)
		pkg = append(pkg, string(key))
		top = top.child(string(key), &node{kind: mapping, layout: inRuleHead})
	}
	for _, rule := range module.Rules {
		addRule(top, rule)
	}
	return []*node{root}, pkg, nil
}

func addRule(root *node, rule *ast.Rule) {
	keys, ground := ruleKeys(rule.Head.Ref())
	contains := rule.Head.RuleKind() == ast.MultiValue
	plain := !rule.Default && rule.Else == nil && rule.Body.Equal(ast.NewBody(ast.NewExpr(ast.BooleanTerm(true))))
	// Other rules can stand beside these, and none of these can be edited.
	if !ground || len(rule.Head.Args) > 0 || contains && !plain {
		return
	}
	parent := root
	for _, key := range keys[:len(keys)-1] {
		parent = parent.child(key, &node{kind: mapping, layout: inRuleHead})
	}
	e := &entry{start: rule.Location.Offset, value: &node{kind: computed, start: rule.Location.Offset}}
	e.end = e.start + len(rule.Location.Text)
	switch last := keys[len(keys)-1]; {
	case contains:
		parent = parent.child(last, &node{kind: list, layout: inRuleHead})
		e.value = regoNode(rule.Head.Key)
	case plain:
		e.key = newScalar(last)
		e.value = regoNode(rule.Head.Value)
	default:
		e.key = newScalar(last)
	}
	e.end = max(e.end, e.value.end)
	if parent.layout == inRuleHead {
		parent.append(e)
	}
}

func ruleKeys(ref ast.Ref) (keys []string, ground bool) {
	keys = []string{ref[0].Value.String()}
	for _, term := range ref[1:] {
		key := regoNode(term)
		if key.kind != scalar {
			return nil, false
		}
		keys = append(keys, key.text)
	}
	return keys, true
}

func regoNode(term *ast.Term) *node {
	if term.Location == nil {
		return &node{kind: computed}
	}
	start := term.Location.Offset
	n := &node{kind: list, start: start, end: start + len(term.Location.Text)}
	item := func(term *ast.Term) {
		value := regoNode(term)
		n.append(&entry{value: value, start: value.start, end: value.end})
	}
	switch value := term.Value.(type) {
	case ast.String:
		return written(string(value), n.start, n.end)
	case ast.Number, ast.Boolean, ast.Null:
		n.kind = scalar
		n.text = value.String()
		n.typed = true
		n.end = start + len(n.text) // OPA places a negative number at its sign alone
	case *ast.Array:
		value.Foreach(item)
	case ast.Set:
		n.set = true
		value.Foreach(item)
	case ast.Object:
		n.kind = mapping
		value.Foreach(func(k, v *ast.Term) {
			key := regoNode(k)
			value := regoNode(v)
			n.append(&entry{key: key, value: value, start: key.start, end: value.end})
		})
	default:
		n.kind = computed
	}
	slices.SortFunc(n.entries, func(a, b *entry) int { return cmp.Compare(a.start, b.start) })
	return n
}
