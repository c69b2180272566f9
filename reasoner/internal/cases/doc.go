// Package cases answers questions about all the inputs of an ordinary OPA policy at once.
//
// The entry is evaluated once, on an input that is not known. That gives a formula for where it permits. Each
// question is then of one form: where does one formula hold and another not? For a diff these are the new and the
// old side, for an expectation a part of the input and the decision that it should get.
//
// The answer is never the formula. It is a few cases, each one way through the first formula, with as much of
// the second as a reader needs. Each case has a whole input on which OPA has confirmed it. A way that
// is neither confirmed nor ruled out is a case too, and is marked as undecided.
package cases
