package logic

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"sync"
	"unicode"
)

// machine is the deterministic automaton of a regular expression, built as far as it is used.
type machine struct {
	program  *syntax.Prog
	anchored bool
	bounds   []rune

	mu     sync.Mutex
	states []*state
	byKey  map[string]int32
}

type state struct {
	threads   []uint32
	previous  rune // a rune like the last one read, for ^, $ and \b
	accepting bool
	next      map[rune]int32
}

func newMachine(tree *syntax.Regexp) *machine {
	program, err := syntax.Compile(tree.Simplify())
	if err != nil {
		panic(err) // Compile returns no error for a tree that parsed.
	}
	m := &machine{
		program:  program,
		anchored: program.StartCond()&syntax.EmptyBeginText != 0,
		bounds:   []rune{'\n', '\n' + 1, '0', '9' + 1, 'A', 'Z' + 1, '_', '_' + 1, 'a', 'z' + 1},
		states:   []*state{{}, {accepting: true}},
		byKey:    map[string]int32{},
	}
	for _, inst := range program.Inst {
		if len(inst.Rune) == 1 {
			m.bounds = append(m.bounds, inst.Rune[0], inst.Rune[0]+1)
			anyCase := syntax.Flags(inst.Arg)&syntax.FoldCase != 0
			for r := unicode.SimpleFold(inst.Rune[0]); anyCase && r != inst.Rune[0]; r = unicode.SimpleFold(r) {
				m.bounds = append(m.bounds, r, r+1)
			}
			continue
		}
		for i, r := range inst.Rune {
			m.bounds = append(m.bounds, r+rune(i%2))
		}
	}
	m.intern([]uint32{uint32(program.Start)}, -1)
	return m
}

func (m *machine) intern(threads []uint32, previous rune) int32 {
	slices.Sort(threads)
	threads = slices.Compact(threads)
	key := binary.AppendVarint(nil, int64(previous))
	for _, pc := range threads {
		key = binary.AppendUvarint(key, uint64(pc))
	}
	id, ok := m.byKey[string(key)]
	if !ok {
		id = int32(len(m.states))
		_, accepting := m.follow(threads, syntax.EmptyOpContext(previous, -1))
		m.states = append(m.states, &state{threads, previous, accepting, map[rune]int32{}})
		m.byKey[string(key)] = id
	}
	return id
}

// follow returns the instructions that wait for a rune, and whether the match is made already.
func (m *machine) follow(threads []uint32, context syntax.EmptyOp) (waiting []*syntax.Inst, made bool) {
	seen := make([]bool, len(m.program.Inst))
	for todo := slices.Clone(threads); len(todo) > 0; {
		pc := todo[len(todo)-1]
		todo = todo[:len(todo)-1]
		if seen[pc] {
			continue
		}
		seen[pc] = true
		switch inst := &m.program.Inst[pc]; inst.Op {
		case syntax.InstMatch:
			return nil, true
		case syntax.InstAlt, syntax.InstAltMatch:
			todo = append(todo, inst.Out, inst.Arg)
		case syntax.InstCapture, syntax.InstNop:
			todo = append(todo, inst.Out)
		case syntax.InstEmptyWidth:
			if syntax.EmptyOp(inst.Arg)&^context == 0 {
				todo = append(todo, inst.Out)
			}
		case syntax.InstFail:
		default:
			waiting = append(waiting, inst)
		}
	}
	return waiting, false
}

func (m *machine) cuts() []rune { return m.bounds }

func (m *machine) step(from int32, r rune) (to int32, accepting bool) {
	if from < started {
		return from, from == matched
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	s := m.states[from]
	to, ok := s.next[r]
	if !ok {
		to = m.read(s, r)
		s.next[r] = to
	}
	return to, m.states[to].accepting
}

func (m *machine) read(s *state, r rune) int32 {
	waiting, made := m.follow(s.threads, syntax.EmptyOpContext(s.previous, r))
	if made {
		return matched
	}
	var threads []uint32
	for _, inst := range waiting {
		if inst.MatchRune(r) {
			threads = append(threads, inst.Out)
		}
	}
	if !m.anchored {
		threads = append(threads, uint32(m.program.Start))
	}
	switch {
	case len(threads) == 0:
		return rejected
	case r == '\n':
		return m.intern(threads, r)
	case syntax.IsWordChar(r):
		return m.intern(threads, 'a')
	}
	return m.intern(threads, ' ')
}
