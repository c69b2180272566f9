package edit

import "github.com/proviso/proviso/reasoner/facts"

// found is a node that a path leads to.
type found struct {
	*node
	depth int
	// through is the alias, anchor or merge key on the way that shares it with other places.
	through *entry
}

// inside returns what shares the node's entries with other places, or nil.
func (f found) inside() *entry {
	if f.through == nil && f.shared {
		return f.owner
	}
	return f.through
}

// follow returns the nodes that are as far along the keys as the file goes.
func (d *doc) follow(keys []string) []found {
	var level []found
	for _, root := range d.roots {
		level = append(level, found{node: root})
	}
	for _, key := range keys {
		var next []found
		for _, f := range level {
			if f.kind != mapping {
				continue
			}
			for _, e := range f.named(key) {
				step := found{e.value, f.depth + 1, f.inside()}
				if step.through == nil && e.merged {
					step.through = e
				}
				if !e.deleted {
					next = append(next, step)
				}
			}
		}
		if len(next) == 0 {
			break
		}
		level = next
	}
	return level
}

// statements returns the values that state a fact.
func (d *doc) statements(f facts.Fact) []found {
	var all []found
	at := addressOf(f)
	for _, end := range d.follow(at.keys) {
		switch {
		case end.depth < len(at.keys):
		case !at.listed:
			all = append(all, end)
		case end.kind == list:
			for _, e := range statedBy(end.node, f, at.value.text) {
				all = append(all, found{e.value, end.depth + 1, end.inside()})
			}
		}
	}
	return all
}

func (d *doc) refuseShared(f facts.Fact, at *entry) error {
	return facts.Errorf(facts.Source{File: d.file, Line: d.line(at.start)},
		"cannot edit %s in place: it is shared through an anchor or a merge key; "+
			"write the value out here, or edit the file by hand", f)
}

// editable refuses a statement whose change would show in other places too.
func (d *doc) editable(f facts.Fact, s found) error {
	switch {
	case s.through != nil:
		return d.refuseShared(f, s.through)
	case s.holdsAnchor || s.owner.key != nil && s.owner.key.holdsAnchor:
		return d.refuseShared(f, s.owner)
	}
	return nil
}
