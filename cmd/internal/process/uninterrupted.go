package process

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
)

// exitLock is held by whoever must not be cut short, and taken by whoever ends the process.
var exitLock sync.Mutex

// Uninterrupted runs work that must not stop halfway, such as writing several files. Ctrl-C,
// which otherwise ends the process at once, and the watchdog both wait for it.
func Uninterrupted(work func() error) error {
	exitLock.Lock()
	defer exitLock.Unlock()
	held := make(chan os.Signal, 1)
	signal.Notify(held, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(held)
	return work()
}
