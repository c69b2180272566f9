package scoring

import (
	"math"
)

// tally counts how often each number occurs in some sets, at the cost of their runs.
type tally []int32

func newTally(numbers int) tally { return make(tally, numbers+1) }

func (t tally) add(s set, times int32) {
	for _, r := range s {
		t[r.lo] += times
		t[r.hi] -= times
	}
}

// counts returns the count of each number, and uses the tally up.
func (t tally) counts() []int32 {
	for i := 1; i < len(t); i++ {
		t[i] += t[i-1]
	}
	return t[:len(t)-1]
}

// prefixSums holds running totals of one amount for each number. They are in fixed
// point, so a sum over a set is exact, whatever runs it falls into, and a larger
// set never sums to less. The amounts' absolute values must sum to at most 1.
type prefixSums []int64

const fixedPointOne = 1 << 61

func newPrefixSums(numbers int, amount func(k int) float64) prefixSums {
	l := make(prefixSums, numbers+1)
	for k := range numbers {
		l[k+1] = l[k] + int64(math.Round(amount(k)*fixedPointOne))
	}
	return l
}

func (l prefixSums) sum(s set) int64 {
	var total int64
	for _, r := range s {
		total += l[r.hi] - l[r.lo]
	}
	return total
}
