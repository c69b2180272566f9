package process

import (
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// exitLock is held by whoever must not be cut short, and taken by whoever ends the process.
var exitLock sync.Mutex

// deliveryTime is how long a signal that the process sends to itself may take to end it.
const deliveryTime = time.Second

// Uninterrupted runs work that must not stop halfway, such as writing several files. Ctrl-C, SIGTERM, a closed
// terminal and the watchdog all wait for it. A signal that came meanwhile then ends the process, so that
// a script stops too, unless the work failed: its error must be shown.
func Uninterrupted(work func() error) error {
	exitLock.Lock()
	defer exitLock.Unlock()
	held := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) {
			signal.Notify(held, s)
		}
	}
	err := work()
	signal.Stop(held)
	if err == nil && len(held) > 0 {
		// Where a process cannot signal itself, as on Windows, the command runs to its end.
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(<-held) == nil {
			time.Sleep(deliveryTime)
		}
	}
	return err
}
