package process

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
)

// ending is held by whoever must not be cut short, and taken by whoever ends the process.
var ending sync.Mutex

// Shield runs work that must not stop halfway, such as writing several files. Ctrl-C,
// which otherwise ends the process at once, and the watchdog both wait for it.
func Shield(work func() error) error {
	ending.Lock()
	defer ending.Unlock()
	held := make(chan os.Signal, 1)
	signal.Notify(held, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(held)
	return work()
}
