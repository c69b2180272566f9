package html

import (
	"encoding/binary"
	"encoding/json"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/graph"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// table keeps one row for each key, in the order of first use.
type table[K comparable, V any] struct {
	keys []K
	rows []V
	ids  map[K]int
}

// id returns the position of a key's row, and makes the row if it is new.
func (t *table[K, V]) id(key K, row func() V) int {
	id, ok := t.ids[key]
	if !ok {
		if t.ids == nil {
			t.ids = map[K]int{}
		}
		id = len(t.rows)
		t.ids[key] = id
		t.keys = append(t.keys, key)
		t.rows = append(t.rows, row())
	}
	return id
}

func (t *table[K, V]) MarshalJSON() ([]byte, error) {
	if len(t.rows) == 0 {
		return []byte("[]"), nil
	}
	return json.Marshal(t.rows)
}

// share returns the position of a row that is its own key.
func share(t *table[string, []int], row []int) int {
	var key []byte
	for _, n := range row {
		key = binary.AppendVarint(key, int64(n))
	}
	return t.id(string(key), func() []int { return row })
}

func (m *model) text(s string) int {
	return m.Texts.id(s, func() string { return wording.Safe(s) })
}

func (m *model) node(n graph.Node) int {
	return m.Nodes.id(n, func() *node {
		row := &node{Kind: n.Kind, Name: graph.Label(n.Name)}
		if score, ok := m.index.Damage(n); ok {
			row.Damage = newFigure(score.Value, score.Rank, score.Shade)
		}
		return row
	})
}

func (m *model) at(n graph.Node) *node {
	id := m.node(n)
	return m.Nodes.rows[id]
}

func (m *model) permission(action, object string) int {
	p := reasoner.Permission{Action: action, Object: object}
	return m.Permissions.id(p, func() *permission { return &permission{Name: graph.Spell(p)} })
}

// fact keeps the text in two parts, since many facts start or end alike.
func (m *model) fact(f *facts.Fact) int {
	if f == nil {
		return none
	}
	return m.Facts.id(f, func() [4]int {
		spelled := f.String()
		cut := max(strings.Index(spelled, ","), 0)
		return [4]int{m.text(spelled[:cut]), m.text(spelled[cut:]), m.text(f.Source.File), f.Source.Line}
	})
}

func (m *model) link(from, to graph.Node, namespace string) int {
	key := [3]int{m.node(from), m.node(to), m.text(graph.Label(namespace))}
	return m.Links.id(key, func() [4]int { return [4]int{key[0], key[1], key[2]} })
}
