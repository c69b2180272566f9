package html

import (
	"context"

	"github.com/proviso/proviso/cmd/internal/output/graph"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// none stands where a position in a table could.
const none = -1

// model is the data of a page. Each thing is kept once, in a table, and referred to
// by its position. The long tables hold arrays, to spare the keys. model.js reads it.
type model struct {
	Texts       table[string, string]                   `json:"texts"`
	Nodes       table[graph.Node, *node]                `json:"nodes"`
	Permissions table[reasoner.Permission, *permission] `json:"permissions"`
	// Patterns are the permissions that stand for many, once for each way in which they match.
	Patterns table[facts.Permission, int] `json:"patterns"`
	// Facts are [start of the text, rest of it, file, line].
	Facts table[*facts.Fact, [4]int] `json:"facts"`
	// Links are [from, to, namespace, 1 if added or -1 if removed].
	Links table[[3]int, [4]int] `json:"links"`
	// Lines are [permission, namespace, condition, exceptions, pattern], then a node and a fact for each grantor.
	Lines table[string, []int] `json:"lines"`
	// Lists are the distinct lists of lines that users have.
	Lists table[string, []int] `json:"lists"`
	// Proofs are [claim, kind, 1 if it holds, place], then the premises.
	Proofs table[string, []int] `json:"proofs"`
	Diff   *diff                `json:"diff"`

	index *graph.Index
}

// node is a user, group, role or policy.
type node struct {
	Kind     graph.Kind `json:"kind"`
	Name     string     `json:"name"`
	Title    string     `json:"title,omitempty"`
	Place    string     `json:"place,omitempty"`
	Damage   *figure    `json:"damage,omitempty"`
	External bool       `json:"external,omitempty"`
	Facts    []int      `json:"facts,omitempty"`
	Grants   []int      `json:"grants,omitempty"` // a role's own permissions

	// Steps are [node, namespace, fact, step before] for each group and role that a user reaches.
	Steps  [][4]int    `json:"steps,omitempty"`
	List   *int        `json:"list,omitempty"`
	Proofs map[int]int `json:"proofs,omitempty"` // by line

	Mark int `json:"mark,omitempty"` // 1 if added, -1 if removed
	// Gained and Lost count a user's effective access, and a role's own grants.
	Gained    int  `json:"gained,omitempty"`
	Lost      int  `json:"lost,omitempty"`
	Undecided bool `json:"undecided,omitempty"`
}

type permission struct {
	Name      string  `json:"name"`
	Severity  *figure `json:"severity,omitempty"`
	Damage    *figure `json:"damage,omitempty"`
	CoveredBy []int   `json:"wider,omitempty"` // the patterns that take it in
}

type figure struct {
	Value float64 `json:"value"`
	Text  string  `json:"text"`
	Rank  int     `json:"rank,omitempty"`
	Shade int     `json:"shade,omitempty"`
}

func newFigure(value float64, rank, shade int) *figure {
	// A bar needs no more digits than these, and the last ones differ between processors.
	return &figure{float64(int64(value*1e9)) / 1e9, wording.Figure(value), rank, shade}
}

func newModel(ctx context.Context, found *results) (*model, error) {
	r := found.Workspace
	m := &model{index: graph.NewIndex(r)}
	m.text("") // at 0, so that the scripts can test for it
	for _, s := range m.index.Scores.Permissions {
		id := m.permission(s.Action, s.Object)
		p := m.Permissions.rows[id]
		p.Severity = newFigure(s.Severity, s.Rank, 0)
		p.Damage = newFigure(s.Damage, 0, 0)
	}
	for _, p := range r.Policies() {
		n := m.at(graph.Node{Kind: graph.Policy, Name: p.ID})
		n.Title = wording.Safe(p.Title)
		n.Place = place(p.Source)
	}
	m.addFacts(r.Facts())
	if err := m.addAccess(ctx, r, found.Listing); err != nil {
		return nil, err
	}
	if found.Diff != nil {
		m.addDiff(found)
	}
	m.addCoveringPatterns()
	return m, nil
}

// addFacts adds every user, group and role, with what is said of each.
func (m *model) addFacts(state *facts.State) {
	for f := range state.All() {
		subject := graph.SubjectOf(&f)
		if f.Kind == facts.Offers {
			m.permission(f.Name, f.Subject)
		}
		// Each subject starts with its declaration.
		if subject.Kind == "" || f.Key() != facts.Declaration(f.Kind.About(), f.Subject) {
			continue
		}
		n := m.at(subject)
		n.Place = place(f.Source)
		for _, own := range m.index.About(subject) {
			n.Facts = append(n.Facts, m.fact(own))
			n.External = n.External || own.Kind == facts.IsExternal
			if to, leads := graph.Target(own); leads {
				m.link(subject, to, own.Namespace)
			} else if own.Kind == facts.Possesses {
				n.Grants = append(n.Grants, m.permission(own.Name, own.Object))
			}
		}
	}
}

func place(at facts.Source) string { return wording.Safe(at.String()) }
