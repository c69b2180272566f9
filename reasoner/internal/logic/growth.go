package logic

import "slices"

// GrowsWith reports whether it is plain to see that f stays true when the results of
// some functions grow: from false to true, or by more members.
func (f *Formula) GrowsWith(grows func(*Function) bool) bool {
	isGrowing := func(t *Term) bool { return t.op == termCall && grows(t.function) }
	hasGrowing := func(t *Term) (found bool) {
		w := walker{mask: computedBit, term: func(part *Term) bool {
			found = found || isGrowing(part)
			return !found
		}}
		w.walkTerm(t)
		return found
	}
	onlyGrows := func(t *Term) bool { return isGrowing(t) && !slices.ContainsFunc(t.args, hasGrowing) }
	monotone := true
	f.visit(computedBit, func(t *Formula) {
		switch {
		case !slices.ContainsFunc(t.Calls(), isGrowing):
		case t.neg:
			monotone = false
		case t.op == opSome:
			monotone = monotone && (onlyGrows(t.term) || !hasGrowing(t.term)) && t.body.GrowsWith(grows)
		default:
			monotone = monotone && t.op == opKind && t.kinds == TrueValue && onlyGrows(t.term)
		}
	})
	return monotone
}
