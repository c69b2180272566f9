package measure

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/proviso/proviso/bench/internal/meter"
)

// timeBudget is the time after which a command gets no further turn.
const timeBudget = 15 * time.Second

// Command is a contender as a whole process.
type Command struct {
	Args   []string
	Exit   int // the code that goes with the right answer
	Verify func(output []byte) error
	// Failure says why there was no answer, if there was none.
	Failure string

	seconds, bytes []float64
	spent          time.Duration
}

// Seconds returns the wall time of a run.
func (c *Command) Seconds() float64 { return median(c.seconds) }

// Bytes returns the peak resident memory of a run.
func (c *Command) Bytes() float64 { return median(c.bytes) }

func (c *Command) String() string {
	return filepath.Base(c.Args[0]) + " " + strings.Join(c.Args[1:], " ")
}

// Runner runs commands.
type Runner struct {
	Meter  string // the path of cmd/meter, built
	Dir    string // where commands run
	Output string // a file to overwrite
	Rounds int
	Limit  time.Duration // for one run
	Log    io.Writer
}

// Run has the commands take turns. One that gives no answer is marked, and is no error.
func (r Runner) Run(ctx context.Context, commands ...*Command) error {
	for range r.Rounds {
		for _, c := range commands {
			if c.Failure != "" || c.spent > timeBudget {
				continue
			}
			if err := r.turn(ctx, c); err != nil {
				return fmt.Errorf("%s: %w", c, err)
			}
		}
	}
	return nil
}

func (r Runner) turn(ctx context.Context, c *Command) error {
	cmd := exec.CommandContext(ctx, r.Meter, append([]string{r.Limit.String(), r.Output}, c.Args...)...)
	var stderr bytes.Buffer
	cmd.Dir = r.Dir
	cmd.Stderr = &stderr
	// Killing the meter would leave its command running.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	text, err := cmd.Output()
	if err != nil {
		return fmt.Errorf("%w: %s", err, &stderr)
	}
	var reading meter.Reading
	if err := json.Unmarshal(text, &reading); err != nil {
		return err
	}
	switch {
	case reading.TimedOut:
		c.Failure = "over " + r.Limit.String()
	case reading.Exit != 0 && reading.Exit != 1:
		c.Failure = fmt.Sprint("exit ", reading.Exit)
	default:
		return c.record(reading, r.Output)
	}
	fmt.Fprintf(r.Log, "%s: %s\n%.1000s", c, c.Failure, &stderr)
	return nil
}

func (c *Command) record(reading meter.Reading, path string) error {
	output, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := c.Verify(output); err != nil {
		return fmt.Errorf("wrong answer: %w", err)
	}
	if reading.Exit != c.Exit {
		return fmt.Errorf("wrong answer: exit %d, want %d", reading.Exit, c.Exit)
	}
	c.seconds = append(c.seconds, reading.Wall.Seconds())
	c.bytes = append(c.bytes, float64(reading.Peak))
	c.spent += reading.Wall
	return nil
}
