// Package process holds what the command does as a process and a library must not:
// it owns the standard streams, holds back signals, tunes the garbage collector and
// ends the process when a limit is passed.
package process

import (
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/term"
)

// IsTerminal reports whether a person is reading f.
func IsTerminal(f *os.File) bool {
	return os.Getenv("TERM") != "dumb" && term.IsTerminal(int(f.Fd()))
}

// WantsColour reports whether f is a terminal whose user has not asked for plain text.
func WantsColour(f *os.File) bool {
	return os.Getenv("NO_COLOR") == "" && IsTerminal(f) && enableEscapes(f)
}

// Console is standard output and standard error, and a line of progress that gives way to both.
type Console struct {
	out, err     io.Writer
	showProgress bool
	closed       atomic.Bool

	mu    sync.Mutex
	task  string
	width int // of the progress line that is showing
	// since is when the work began or last printed; progress shows a second later.
	since  time.Time
	ticker sync.Once
}

// NewConsole takes over the standard streams.
func NewConsole() *Console {
	// A closed pipe then fails the write, where it would have killed the process.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	c := &Console{out: os.Stdout, err: os.Stderr, showProgress: IsTerminal(os.Stderr)}
	// Kustomize's library prints advice on deprecated fields by itself, and cannot be told not to.
	log.SetOutput(io.Discard)
	if nowhere, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0); err == nil {
		os.Stderr = nowhere
	}
	return c
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

// Stdout returns standard output. What is written after its reader has gone is dropped.
func (c *Console) Stdout() io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		// A pager may have the terminal from here on.
		c.Quiet()
		n, err := c.out.Write(p)
		if isClosedPipe(err) {
			c.closed.Store(true)
			return len(p), nil
		}
		return n, err
	})
}

// Closed reports whether the reader of standard output has gone.
func (c *Console) Closed() bool { return c.closed.Load() }

// Stderr returns standard error. It is safe for concurrent use.
func (c *Console) Stderr() io.Writer {
	return writerFunc(func(p []byte) (int, error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.erase()
		return c.err.Write(p)
	})
}

// Working names the work in hand, until done is called. A terminal shows it once it has taken a second.
func (c *Console) Working(task string) (done func()) {
	if !c.showProgress {
		return func() {}
	}
	c.ticker.Do(func() {
		go func() {
			for now := range time.Tick(200 * time.Millisecond) {
				c.draw(now)
			}
		}()
	})
	c.mu.Lock()
	defer c.mu.Unlock()
	outer := c.task
	c.task = task
	if c.since.IsZero() {
		c.since = time.Now()
	}
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.erase()
		if c.task != "" {
			c.task = outer
		}
	}
}

// Quiet ends the display of progress, until the next call of [Console.Working].
func (c *Console) Quiet() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
	c.task = ""
	c.since = time.Time{}
}

func (c *Console) draw(now time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if spent := now.Sub(c.since); c.task != "" && spent >= time.Second {
		line := fmt.Sprintf("%s... %ds", c.task, int(spent.Seconds()))
		c.width = max(c.width, len(line))
		fmt.Fprintf(c.err, "\r%-*s", c.width, line)
	}
}

func (c *Console) erase() {
	if c.width > 0 {
		fmt.Fprintf(c.err, "\r%*s\r", c.width, "")
		c.width = 0
	}
}
