package logic

import (
	"math/big"
	"slices"
)

// inequality says that a sum of multiples of variables, plus a constant, is at most zero, or below it if strict.
type inequality struct {
	coefficients []*big.Rat // nil, or past the end, for zero
	constant     big.Rat
	strict       bool
}

// bounding returns the inequality that a variable is at most a limit or, with the sign -1, at least that.
func bounding(variable int, sign int64, limit *big.Rat) *inequality {
	q := new(inequality)
	q.set(variable, big.NewRat(sign, 1))
	q.constant.Mul(limit, big.NewRat(-sign, 1))
	return q
}

func (q *inequality) coefficient(i int) *big.Rat {
	if i >= len(q.coefficients) || q.coefficients[i] == nil {
		return new(big.Rat)
	}
	return q.coefficients[i]
}

func (q *inequality) set(i int, coefficient *big.Rat) {
	for len(q.coefficients) <= i {
		q.coefficients = append(q.coefficients, nil)
	}
	q.coefficients[i] = coefficient
}

func (q *inequality) scaled(factor *big.Rat, strict bool) *inequality {
	result := &inequality{strict: strict}
	result.addMultiple(q, factor)
	return result
}

func (q *inequality) addMultiple(other *inequality, factor *big.Rat) {
	for i := range other.coefficients {
		product := new(big.Rat).Mul(other.coefficient(i), factor)
		q.set(i, product.Add(product, q.coefficient(i)))
	}
	q.constant.Add(&q.constant, new(big.Rat).Mul(&other.constant, factor))
}

// at returns the left side for values of the first variables, with zero for the rest.
func (q *inequality) at(values []*big.Rat) *big.Rat {
	sum := new(big.Rat).Set(&q.constant)
	for i, value := range values {
		sum.Add(sum, new(big.Rat).Mul(q.coefficient(i), value))
	}
	return sum
}

// maxInequalities bounds a system, which each elimination can square.
const maxInequalities = 2000

// eliminate solves inequalities on n variables by the method of Fourier and Motzkin: the last
// variable has a value exactly if each of its lower bounds lies below each of its upper bounds.
func eliminate(system []*inequality, n int) ([]*big.Rat, Verdict) {
	if n == 0 {
		broken := func(q *inequality) bool { return q.constant.Sign() > 0 || q.strict && q.constant.Sign() == 0 }
		if slices.ContainsFunc(system, broken) {
			return nil, Never
		}
		return nil, Witnessed
	}
	var lower, upper, rest []*inequality
	for _, q := range system {
		coefficient := q.coefficient(n - 1)
		if coefficient.Sign() == 0 {
			rest = append(rest, q)
			continue
		}
		unit := q.scaled(new(big.Rat).Inv(new(big.Rat).Abs(coefficient)), q.strict)
		if coefficient.Sign() < 0 {
			lower = append(lower, unit)
		} else {
			upper = append(upper, unit)
		}
	}
	if len(lower)*len(upper) > maxInequalities {
		return nil, Undecided
	}
	for _, low := range lower {
		for _, high := range upper {
			sum := low.scaled(one, low.strict || high.strict)
			sum.addMultiple(high, one)
			rest = append(rest, sum)
		}
	}
	values, verdict := eliminate(rest, n-1)
	if verdict != Witnessed {
		return nil, verdict
	}
	return append(values, roundestWithin(lower, upper, values)), Witnessed
}

// roundestWithin picks a value for the next variable within its bounds: a whole number near zero if there is one.
func roundestWithin(lower, upper []*inequality, values []*big.Rat) *big.Rat {
	var low, high *big.Rat
	for _, q := range lower {
		if limit := q.at(values); low == nil || limit.Cmp(low) > 0 {
			low = limit
		}
	}
	for _, q := range upper {
		if limit := new(big.Rat).Neg(q.at(values)); high == nil || limit.Cmp(high) < 0 {
			high = limit
		}
	}
	options := []*big.Rat{new(big.Rat)}
	if low != nil && low.Sign() >= 0 {
		options = append(options, floor(low), new(big.Rat).Add(floor(low), one))
	}
	if high != nil && high.Sign() <= 0 {
		options = append(options, floor(high), new(big.Rat).Sub(floor(high), one))
	}
	for _, option := range options {
		with := append(slices.Clip(values), option)
		broken := func(q *inequality) bool { return q.at(with).Sign() > 0 || q.strict && q.at(with).Sign() == 0 }
		if !slices.ContainsFunc(lower, broken) && !slices.ContainsFunc(upper, broken) {
			return option
		}
	}
	return between(low, high)
}
