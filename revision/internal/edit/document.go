package edit

import (
	"slices"

	"github.com/proviso/proviso/reasoner/facts"
)

// doc edits a YAML, JSON or Rego file. It first marks what goes and what comes in
// the tree of values, and turns the marks into splices when it is flushed.
type doc struct {
	*page
	*writer
	roots   []*node
	pkg     []string // the keys that a Rego package below facts stands for
	touched []*node  // the lists and mappings that lose or gain entries
	marked  map[*node]bool
	kinds   map[[2]string]bool // the sections and fields that the file uses
}

func newDoc(p *page, s syntax) (*doc, error) {
	var roots []*node
	var pkg []string
	var err error
	switch s {
	case yamlSyntax:
		roots, err = parseYAML(p)
	case jsonSyntax:
		roots, err = parseJSON(p)
	case regoSyntax:
		roots, pkg, err = parseRego(p)
	}
	if err != nil {
		return nil, facts.Errorf(facts.Source{File: p.file}, "cannot be edited in place: %v", err)
	}
	d := &doc{
		page:   p,
		writer: newWriter(p, s, roots),
		roots:  roots,
		pkg:    pkg,
		marked: map[*node]bool{},
		kinds:  map[[2]string]bool{},
	}
	for _, root := range roots {
		for _, section := range root.entries {
			for _, subject := range section.value.entries {
				for _, field := range subject.value.entries {
					d.kinds[[2]string{section.name(), field.name()}] = true
				}
			}
		}
	}
	return d, nil
}

func (d *doc) remove(f facts.Fact) error {
	for _, s := range d.statements(f) {
		if s.insideDeleted() || s.kind == computed {
			continue
		}
		if err := d.editable(f, s); err != nil {
			return err
		}
		d.markDeleted(s.owner, s.depth)
	}
	return nil
}

// markDeleted marks an entry for deletion, and with it the fields that it leaves empty.
func (d *doc) markDeleted(e *entry, depth int) {
	if e.value.layout == inRuleHead {
		for _, rule := range e.value.entries {
			if rule.value.kind != computed {
				d.markDeleted(rule, depth+1)
			}
		}
		return
	}
	e.deleted = true
	d.touch(e.parent)
	above := e.parent.owner
	if depth <= fieldDepth || e.parent.layout == inRuleHead || !e.parent.emptied() {
		return
	}
	// Without the key, a merged one would take its place, or a comment be lost.
	keep := above.parent.merges || d.syntax == yamlSyntax && above.name() != "ratings" && d.commented(e.parent)
	if !keep {
		d.markDeleted(above, depth-1)
	}
}

// commented reports whether a comment follows the node's key or its closing bracket.
func (d *doc) commented(n *node) bool {
	return d.has(d.skipBlanks(n.slot), "#") || n.layout == bracketed && d.has(d.skipBlanks(n.end), "#")
}

func (d *doc) touch(n *node) {
	if !d.marked[n] {
		d.marked[n] = true
		d.touched = append(d.touched, n)
	}
}

// change gives a new value to every statement of a fact, and reports whether there was one.
func (d *doc) change(old, fresh facts.Fact) (changed bool, err error) {
	for _, s := range d.statements(old) {
		if err := d.editable(old, s); err != nil {
			return false, err
		}
		switch {
		case s.kind == computed:
			at := facts.Source{File: d.file, Line: d.line(s.start)}
			return false, facts.Errorf(at,
				"cannot change %s in place: it is computed by a rule; edit the rule by hand", old)
		case s.layout == inRuleHead:
			d.markDeleted(s.owner, s.depth)
		default:
			d.overwrite(s.node, addressOf(fresh).value)
			changed = true
		}
	}
	return changed, nil
}

func (d *doc) fit(f facts.Fact) fit {
	at := addressOf(f)
	ends := d.follow(at.keys)
	if len(ends) == 0 {
		return fit{}
	}
	end := ends[len(ends)-1]
	result := fit{
		possible: end.kind != computed,
		beside:   end.depth >= min(fieldDepth, len(at.keys)),
		kind:     len(at.keys) >= fieldDepth && d.kinds[[2]string{at.keys[0], at.keys[2]}],
		depth:    end.depth,
	}
	if d.syntax == regoSyntax {
		result.rego = true
		result.claims = end.layout != inRuleHead
		inPackage := end.depth >= len(d.pkg) && len(at.keys) > len(d.pkg) && isIdentifier(at.keys[len(d.pkg)])
		result.possible = result.possible && (result.claims || inPackage)
	}
	return result
}

// add marks a fact for writing. The caller has seen to it that the fact fits this file.
func (d *doc) add(f facts.Fact) error {
	at := addressOf(f)
	ends := d.follow(at.keys)
	end := ends[len(ends)-1]
	if end.depth == len(at.keys) && !at.listed {
		return nil // a declaration that is there
	}
	if shared := end.inside(); shared != nil {
		return d.refuseShared(f, shared)
	}
	rest := at.keys[end.depth:]
	container := func(keysLeft int) *node {
		if keysLeft == 0 {
			return &node{kind: list, set: true}
		}
		return &node{kind: mapping}
	}
	if end.pending == nil {
		end.pending = container(len(rest))
		d.touch(end.node)
	}
	n := end.pending
	for i, key := range rest {
		if i == len(rest)-1 && !at.listed {
			n.child(key, at.value)
			return nil
		}
		n = n.child(key, container(len(rest)-i-1))
	}
	n.append(&entry{value: at.value})
	return nil
}

func (d *doc) flush() *page {
	if len(d.touched) == 0 {
		return d.page
	}
	// Blocks can end at one offset, and what is added to the inner one must come first.
	slices.SortStableFunc(d.touched, func(a, b *node) int { return b.depth() - a.depth() })
	rules := d.rules()
	for _, n := range slices.DeleteFunc(d.touched, (*node).insideDeleted) {
		switch {
		case n.layout == inRuleHead:
			d.flushRules(n, rules)
		case n.pending != nil:
			d.appendEntries(n)
		default:
			d.removeEntries(n)
		}
	}
	return d.page
}
