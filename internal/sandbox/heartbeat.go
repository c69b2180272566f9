package sandbox

import "sync/atomic"

var beaten atomic.Bool

// Heartbeat records that an evaluation of Rego is still taking steps.
//
// An evaluation looks at its deadline between steps, so one that takes steps ends by itself.
// Only one that is stuck inside a step needs the watchdog of the command.
// This mostly only reads, so cores do not contend for the flag.
func Heartbeat() {
	if !beaten.Load() {
		beaten.Store(true)
	}
}

// TakeHeartbeat reports whether there was a step since the last call.
func TakeHeartbeat() bool { return beaten.Swap(false) }
