// Package logic states conditions on values that are not known, and decides them.
//
// A [Term] stands for a Rego value, or for none: a constant, a variable, a member of
// another term, a call, a choice among cases, or a collection whose entries are each
// there under a condition. A [Formula] joins tests on terms by and, or and not, and
// can ask whether some member of a collection passes a test. Every test is false on
// a term that has no value, as an expression of Rego is.
//
// The constructors simplify, and substitution goes through them again. So a formula
// whose variables all get values comes out as [True] or [False], with each call
// computed by its [Function]. That is the meaning of a formula.
//
// [Solve] looks for values that make a formula true. It says [Never] only after it
// has ruled out every case, and [Witnessed] only for values that it has put into the
// formula. A call that it has no theory for may have any result, so it can make a
// formula [Undecided] but never wrongly false. No search is cut off at a length of
// arrays or strings.
package logic
