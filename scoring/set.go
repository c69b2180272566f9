package scoring

import (
	"slices"
)

// set is a set of numbers as sorted runs that do not touch. Roles and permissions
// are numbered depth first, so what lies below a role is mostly one run however
// much it is. Sets are shared and never modified.
type set []run

// run is the numbers from lo up to, but without, hi.
type run struct{ lo, hi int32 }

// setOf returns the set of the numbers, which it sorts in place.
func setOf(numbers []int32) set {
	slices.Sort(numbers)
	var s set
	for _, n := range numbers {
		s = s.extend(run{n, n + 1})
	}
	return s
}

// extend adds to a set under construction a run that starts no earlier than its last.
func (s set) extend(r run) set {
	if last := len(s) - 1; last >= 0 && r.lo <= s[last].hi {
		s[last].hi = max(s[last].hi, r.hi)
		return s
	}
	return append(s, r)
}

func (s set) size() int {
	n := 0
	for _, r := range s {
		n += int(r.hi - r.lo)
	}
	return n
}

func (s set) contains(n int32) bool {
	rest := s.from(n)
	return len(rest) > 0 && rest[0].lo <= n
}

func (s set) all(yield func(int32) bool) {
	for _, r := range s {
		for n := r.lo; n < r.hi; n++ {
			if !yield(n) {
				return
			}
		}
	}
}

func (s set) union(t set) set {
	if len(s) == 0 {
		return t
	}
	if len(t) == 0 {
		return s
	}
	out := make(set, 0, max(len(s), len(t)))
	for len(s) > 0 || len(t) > 0 {
		if len(s) == 0 || len(t) > 0 && t[0].lo < s[0].lo {
			s, t = t, s
		}
		out = out.extend(s[0])
		s = s[1:]
	}
	return out
}

// unionAll merges by halves, so that many small sets cost n log n.
func unionAll(sets []set) set {
	switch len(sets) {
	case 0:
		return nil
	case 1:
		return sets[0]
	}
	return unionAll(sets[:len(sets)/2]).union(unionAll(sets[len(sets)/2:]))
}

// without returns s less t.
func (s set) without(t set) set {
	if len(t) == 0 {
		return s
	}
	return s.appendWithout(nil, t)
}

func (s set) appendWithout(out, t set) set {
	for _, r := range s {
		t = t.from(r.lo)
		for i := 0; i < len(t) && t[i].lo < r.hi; i++ {
			if t[i].lo > r.lo {
				out = append(out, run{r.lo, t[i].lo})
			}
			r.lo = t[i].hi
		}
		if r.lo < r.hi {
			out = append(out, r)
		}
	}
	return out
}

// from drops the runs that end before n. Its steps double in length, so a run near the start is found soonest.
func (s set) from(n int32) set {
	for step := 1; len(s) > 0 && s[0].hi <= n; {
		if step <= len(s) && s[step-1].hi <= n {
			s = s[step:]
			step *= 2
		} else {
			step = 1
		}
	}
	return s
}
