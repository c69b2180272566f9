package html

import (
	"github.com/proviso/proviso/cmd/internal/output/graph"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

type diff struct {
	Groups []group `json:"groups"`
	Change []int   `json:"change"`
}

// group stands for each of its users with each of its shifts.
type group struct {
	Kind  string `json:"kind"` // gain, loss or undecided
	Title string `json:"title"`
	Users []int  `json:"users"`
	// Shifts are [permission, namespace, condition, exceptions, role of unknown extent].
	Shifts  [][5]int `json:"shifts"`
	Because []int    `json:"because"`
}

func (m *model) addDiff(found *results) {
	d := found.Diff
	m.Diff = &diff{Groups: []group{}, Change: m.texts(d.Change)}
	for _, g := range d.Undecided {
		m.addGroup("undecided", "Undecided "+g.Direction, g, func(n *node) { n.Undecided = true })
	}
	for _, g := range d.Gained {
		m.addGroup("gain", "Gained", g, func(n *node) { n.Gained += len(g.Permissions) })
	}
	for _, g := range d.Lost {
		m.addGroup("loss", "Lost", g, func(n *node) { n.Lost += len(g.Permissions) })
	}
	for _, g := range d.Delegation.Gained {
		m.addGroup("gain", "May now delegate", g, func(*node) {})
	}
	for _, g := range d.Delegation.Lost {
		m.addGroup("loss", "May no longer delegate", g, func(*node) {})
	}
	removed, added := facts.Difference(found.Base.Facts(), found.Workspace.Facts())
	m.mark(removed, -1)
	m.mark(added, 1)
}

func (m *model) addGroup(kind, title string, g reasoner.Group, count func(*node)) {
	row := group{Kind: kind, Title: title, Because: m.texts(g.Because)}
	for _, user := range g.Users {
		count(m.at(m.index.Subject(user)))
		row.Users = append(row.Users, m.node(m.index.Subject(user)))
	}
	for _, s := range g.Permissions {
		shift := [5]int{none, m.text(graph.Label(s.Namespace)), m.text(s.Condition), m.text(spellAll(s.Except)), none}
		if s.ExternalRole != "" {
			shift[4] = m.node(graph.Node{Kind: graph.Role, Name: s.ExternalRole})
		} else {
			shift[0] = m.permission(s.Action, s.Object)
			m.pattern(patternOf(s.Permission, nil))
		}
		row.Shifts = append(row.Shifts, shift)
	}
	m.Diff.Groups = append(m.Diff.Groups, row)
}

// mark shows on the graph the facts that came (1) or went (-1).
func (m *model) mark(changed []facts.Fact, sign int) {
	for _, f := range changed {
		subject := graph.SubjectOf(&f)
		to, leads := graph.Target(&f)
		if graph.IsGrant(&f) {
			m.pattern(f.Permission())
		}
		switch {
		case subject.Kind == "":
		case leads:
			id := m.link(subject, to, f.Namespace)
			m.Links.rows[id][3] = sign
		case f.Kind == facts.Possesses && sign > 0:
			m.at(subject).Gained++
		case f.Kind == facts.Possesses:
			m.at(subject).Lost++
		case f.Key() == facts.Declaration(f.Kind.About(), f.Subject):
			m.at(subject).Mark = sign
		}
	}
}

func (m *model) texts(list []string) []int {
	ids := make([]int, len(list))
	for i, s := range list {
		ids[i] = m.text(s)
	}
	return ids
}
