package scoring

import "math"

// weighDamage splits each term of the damage into what every role has and what
// having the permission adds, so that no sum ranges over what a role lacks.
func (s *Scores) weighDamage() {
	holders := newTally(len(s.permissions))
	leaves := newTally(len(s.permissions))
	for i := range s.nodes {
		n := &s.nodes[i]
		holders.add(n.has, int32(len(n.roles)))
		if n.leaf() {
			s.leaves++
			leaves.add(n.own, 1)
		}
	}
	s.holders = holders.counts()
	s.leavesOf = leaves.counts()
	s.added = make([]float64, len(s.permissions))
	for k, severity := range s.severity {
		with, without := s.weights(int32(k))
		having := float64(s.holders[k])
		lacking := float64(len(s.names)) - having
		if lacking == 0 && with < without {
			// Every role has the permission, so the larger weight takes no part. Left in, it would be
			// divided by a sum that may be nearly zero.
			without = with
		}
		sum := having*with + lacking*without
		s.base += severity * (without / sum)
		s.added[k] = severity * ((with - without) / sum)
	}
	s.total = newPrefixSums(len(s.added), func(k int) float64 { return s.added[k] })
}

// weights returns the weights of a role with and without a permission, scaled so
// that the larger is 1: a rare permission's own weight overflows.
func (s *Scores) weights(k int32) (with, without float64) {
	v, ok := s.given[k]
	switch {
	case !ok:
		return 1, math.Exp(-s.rarity(k))
	case v < 1:
		return v, 1
	}
	return 1, 1 / v
}

// rarity is the logarithm of a permission's default weight.
func (s *Scores) rarity(k int32) float64 {
	return float64(s.leaves-int(s.leavesOf[k])) / float64(s.leavesOf[k])
}

func (s *Scores) damageOf(permissions set) float64 {
	return max(0, s.base+float64(s.total.sum(permissions))/fixedPointOne)
}
