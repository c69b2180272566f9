package logic

import (
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxStates bounds one exploration. Past it the answer is "undecided".
const maxStates = 50_000

// position is where the machines that are still running stand after a text.
type position struct {
	text    string
	running []runner
}

type runner struct{ machine, state int32 }

// explore yields, shortest first, one non-empty text for each combination of the
// languages that some text outside avoid (sorted) is in. With inFirst it may leave
// out texts that are not in the first language. It reports false if it gave up.
func explore(languages []*Language, avoid []string, inFirst bool, yield func(string) bool) bool {
	machines := make([]automaton, len(languages))
	start := position{}
	for i, language := range languages {
		machines[i] = language.automaton()
		start.running = append(start.running, runner{int32(i), started})
	}
	letters := alphabet(machines, avoid)
	seen := map[string]bool{}
	found := map[string]bool{}
	var key, class []byte
	for queue := []position{start}; len(queue) > 0; queue = queue[1:] {
		for _, r := range letters {
			next := position{text: queue[0].text + string(r)}
			key = key[:0]
			class = class[:0]
			for _, at := range queue[0].running {
				to, accepting := machines[at.machine].step(at.state, r)
				if to != rejected {
					next.running = append(next.running, runner{at.machine, to})
					key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(at.machine)), uint64(to))
				}
				if accepting {
					class = binary.AppendUvarint(class, uint64(at.machine))
				}
			}
			// A text that leads to an avoided one cannot stand for others that reach the same states.
			i, avoided := slices.BinarySearch(avoid, next.text)
			special := i < len(avoid) && strings.HasPrefix(avoid[i], next.text)
			leftFirst := len(next.running) == 0 || next.running[0].machine != 0
			if !special && seen[string(key)] || inFirst && leftFirst {
				continue
			}
			if !special {
				seen[string(key)] = true
			}
			if !avoided && !found[string(class)] {
				found[string(class)] = true
				if !yield(next.text) {
					return true
				}
			}
			queue = append(queue, next)
		}
		if len(seen) > maxStates {
			return false
		}
	}
	return true
}

// alphabet returns one rune from each run of runes that all machines treat alike, the most readable first.
func alphabet(machines []automaton, avoid []string) []rune {
	const surrogates, afterSurrogates = 0xD800, 0xE000
	cuts := map[rune]bool{0: true, surrogates: true, afterSurrogates: true, unicode.MaxRune + 1: true}
	for _, m := range machines {
		for _, r := range m.cuts() {
			cuts[r] = true
		}
	}
	for _, text := range avoid {
		for _, r := range text {
			cuts[r], cuts[r+1] = true, true
		}
	}
	bounds := make([]rune, 0, len(cuts))
	for r := range cuts {
		bounds = append(bounds, r)
	}
	slices.Sort(bounds)
	var letters []rune
	for i, low := range bounds[:len(bounds)-1] {
		best := low
		for r := low; r < min(bounds[i+1], utf8.RuneSelf); r++ {
			if readability(r) > readability(best) {
				best = r
			}
		}
		if utf8.ValidRune(best) {
			letters = append(letters, best)
		}
	}
	slices.SortStableFunc(letters, func(a, b rune) int { return readability(b) - readability(a) })
	return letters
}

func readability(r rune) int {
	switch {
	case r == 'x':
		return 5
	case 'a' <= r && r <= 'z':
		return 4
	case r < utf8.RuneSelf && (unicode.IsLetter(r) || unicode.IsDigit(r)):
		return 3
	case unicode.IsPrint(r) && r != ' ' && r != '*':
		return 2
	}
	return 0
}
