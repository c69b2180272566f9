// Package pulse lets an evaluation of Rego show that it is still taking steps.
//
// An evaluation looks at its deadline between steps, so one that takes steps ends by
// itself. Only one that is stuck inside a step needs the command's watchdog.
package pulse

import "sync/atomic"

var beaten atomic.Bool

// Beat records a step. It mostly only reads, so cores do not contend for the flag.
func Beat() {
	if !beaten.Load() {
		beaten.Store(true)
	}
}

// Take reports whether there was a step since the last call.
func Take() bool { return beaten.Swap(false) }
