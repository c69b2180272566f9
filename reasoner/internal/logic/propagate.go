package logic

import "slices"

// premises is what the tests at the top of a conjunction say.
type premises struct {
	truths map[uint64]bool // by hash
	kinds  knownKinds
	sets   map[uint64]*Formula // the membership test on each term, by its ID
}

// propagate simplifies the choices in a conjunction by the tests that stand beside them.
func propagate(f *Formula) *Formula {
	if !slices.ContainsFunc(f.kids, isChoice) {
		return f
	}
	p := premises{truths: map[uint64]bool{}, kinds: knownKinds{}, sets: map[uint64]*Formula{}}
	for _, kid := range f.kids {
		if kid.test != nil {
			p.add(kid)
		}
	}
	if len(p.truths) == 0 {
		return f
	}
	var tests, choices []*Formula
	for _, kid := range f.kids {
		if kid.test != nil {
			tests = append(tests, kid)
		} else {
			choices = append(choices, kid)
		}
	}
	return And(And(tests...), And(choices...).rewrite(^uint64(0), p.settle))
}

func (p premises) add(t *Formula) {
	p.truths[t.hash] = true
	if !t.neg {
		p.kinds.learnBeyondKind(t)
	}
	switch t.op {
	case opKind:
		p.kinds.learn(t.term, t.allowedKinds(false))
	case opIn:
		p.sets[t.term.ID()] = t
	}
}

// settle returns True or False for a test, read without its negation, that the premises decide.
func (p premises) settle(t *Formula) *Formula {
	switch {
	case p.truths[t.hash]:
		return Const(!t.neg)
	case p.truths[t.antihash]:
		return Const(t.neg)
	case !requirements(t, func(term *Term, kinds Type) bool { return p.kinds.of(term)&kinds != 0 }):
		return False
	case t.op == opKind && p.kinds.of(t.term)&^t.kinds == 0:
		return True
	}
	known := p.sets[t.term.ID()]
	switch {
	case known == nil:
	case t.op == opMatch && !known.neg && len(known.set) == 1:
		return Const(t.language.Has(known.set[0]))
	case t.op == opIn:
		positive := negateIf(t.neg, t)
		if And(known, positive) == False {
			return False
		}
		if Without(known, positive) == False {
			return True
		}
	}
	return nil
}
