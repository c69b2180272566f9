// Command bench measures Proviso beside cedar-go, Casbin and OPA, checks every
// answer, and prints the results as Markdown. docs/speed.md gives the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"runtime/pprof"
	"strings"
	"syscall"
	"time"

	"github.com/proviso/proviso/bench/internal/report"
)

type options struct {
	only, keep, profile, page string
	quick                     bool
	timeout                   time.Duration
}

func main() {
	var o options
	flag.StringVar(&o.only, "only", "", "run only the sections `NAME,...`: "+sectionNames())
	flag.BoolVar(&o.quick, "quick", false, "use tiny sizes, to check the answers and not the speed")
	flag.StringVar(&o.keep, "keep", "", "write the workspaces and commands to `DIR` and leave them there")
	flag.StringVar(&o.profile, "cpuprofile", "", "write a profile of the sections roles, policy and proof to `FILE`")
	flag.StringVar(&o.page, "write", "", "put the results in the marked place of `PAGE`, such as ../docs/speed.md")
	flag.DurationVar(&o.timeout, "timeout", 20*time.Second,
		"count a command that takes longer as a miss; scale and access get six times as long")
	flag.Parse()
	err := fmt.Errorf("unexpected argument %q; choose sections with -only", flag.Arg(0))
	if flag.NArg() == 0 {
		ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
		err = run(ctx, o, os.Stdout, os.Stderr)
		stop()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

func run(ctx context.Context, o options, stdout, stderr io.Writer) error {
	chosen, err := choose(o.only)
	if err != nil {
		return err
	}
	if o.timeout <= 0 {
		return errors.New("-timeout must be above zero")
	}
	if o.page != "" {
		// A page without the place should fail now, and not after minutes.
		if _, err := report.OpenPage(o.page); err != nil {
			return err
		}
	}
	b, err := newBench(o, stderr)
	if err != nil {
		return err
	}
	defer b.close()
	var results strings.Builder
	out := io.MultiWriter(stdout, &results)
	fmt.Fprintln(out, b.describe(ctx))
	if err := b.runAll(ctx, chosen, out); err != nil || o.page == "" {
		return err
	}
	page, err := report.OpenPage(o.page)
	if err != nil {
		return err
	}
	return page.Write(results.String())
}

// runAll goes on after a section fails, so that one run shows every fault.
func (b *bench) runAll(ctx context.Context, chosen []section, out io.Writer) error {
	if b.profile != "" {
		file, err := os.Create(b.profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	var faults []error
	for _, s := range chosen {
		if !s.inProcess {
			pprof.StopCPUProfile()
		}
		debug.FreeOSMemory()
		start := time.Now()
		rows, err := b.runSection(ctx, s)
		switch {
		case ctx.Err() != nil:
			return errors.New("interrupted")
		case errors.Is(err, errNoCorpus):
			fmt.Fprintf(out, "### %s\n\nSkipped: %v.\n\n", s.title, err)
		case err != nil:
			faults = append(faults, fmt.Errorf("%s: %w", s.name, err))
		default:
			fmt.Fprintln(out, report.Table(s.title, rows))
		}
		fmt.Fprintf(b.log, "%s took %v\n", s.name, time.Since(start).Round(time.Second/10))
	}
	return errors.Join(faults...)
}
