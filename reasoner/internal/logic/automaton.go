package logic

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
)

// automaton reads a text, one rune at a time, from the state [started].
type automaton interface {
	// step returns the state after reading r, and whether the text may end there.
	step(from int32, r rune) (to int32, accepting bool)
	// cuts returns runes such that all from one up to the next are treated alike.
	cuts() []rune
}

// The states that every automaton has. No text leads out of the first two.
const (
	rejected int32 = iota
	matched
	started
)

// stateMachine is an automaton over states of any type, which it numbers as it meets them.
type stateMachine[S comparable] struct {
	next    func(S, rune) (to S, alive bool)
	accepts func(S) bool
	bounds  []rune

	mu      sync.Mutex
	states  []S
	numbers map[S]int32
}

func newStateMachine[S comparable](start S, next func(S, rune) (S, bool), accepts func(S) bool) *stateMachine[S] {
	return &stateMachine[S]{next: next, accepts: accepts, states: []S{start}, numbers: map[S]int32{start: started}}
}

func (m *stateMachine[S]) cuts() []rune { return m.bounds }

func (m *stateMachine[S]) step(from int32, r rune) (to int32, accepting bool) {
	if from == rejected {
		return rejected, false
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	state, alive := m.next(m.states[from-started], r)
	if !alive {
		return rejected, false
	}
	to, ok := m.numbers[state]
	if !ok {
		to = started + int32(len(m.states))
		m.numbers[state] = to
		m.states = append(m.states, state)
	}
	return to, m.accepts(state)
}

// cutsAround returns the cuts that set each rune of some texts apart.
func cutsAround(texts ...string) []rune {
	var cuts []rune
	for _, text := range texts {
		for _, r := range text {
			cuts = append(cuts, r, r+1)
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

// listed returns the language of some names, which are sorted.
func listed(names []string, id uint64) *Language {
	isName := func(text string) bool { return has(names, text) }
	next := func(text string, r rune) (string, bool) {
		text += string(r)
		i, _ := slices.BinarySearch(names, text)
		return text, i < len(names) && strings.HasPrefix(names[i], text)
	}
	return &Language{
		Expr: "\x00names " + strconv.FormatUint(id, 16),
		has:  isName,
		automaton: sync.OnceValue(func() automaton {
			m := newStateMachine("", next, isName)
			m.bounds = cutsAround(names...)
			return m
		}),
	}
}

// maxLength is the longest length that a text can be compared with by an automaton.
const maxLength = 5000

// ofLength returns the texts whose length compares so with a number, or nil if that is too large.
func ofLength(rel Relation, limit ast.Number) *Language {
	size, ok := limit.Float64()
	if !ok || size > maxLength {
		return nil
	}
	accepts := func(n int) bool { return rel.Holds(ast.InternedValue(n), limit) }
	next := func(n int, _ rune) (int, bool) { return min(n+1, max(int(size), 0)+1), true }
	return &Language{
		Expr:      fmt.Sprint("\x00length ", rel, limit),
		has:       func(text string) bool { return accepts(len([]rune(text))) },
		automaton: sync.OnceValue(func() automaton { return newStateMachine(0, next, accepts) }),
	}
}
