package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/cmd/internal/process"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

// A session is what every command is given: the streams and the shared flags.
type session struct {
	ctx   context.Context
	stdin io.Reader
	// stdout is buffered and flushed at the end, where a failed write is reported.
	// Writing to a closed pipe succeeds, so that the exit code is still the answer.
	stdout  *bufio.Writer
	stderr  io.Writer
	style   text.Style // of stdout
	format  output.Format
	console *process.Console

	command   *command
	help      bool
	workspace []string
	target    string
	entry     string
	limits    reasoner.Limits
	watchdog  process.Watchdog
	noticed   map[string]bool
}

func newSession() *session {
	console := process.NewConsole()
	return &session{
		ctx: context.Background(), stdin: os.Stdin, console: console, noticed: map[string]bool{},
		stdout: bufio.NewWriterSize(console.Stdout(), 64<<10), stderr: console.Stderr(),
		style: text.Style{Terminal: process.IsTerminal(os.Stdout), Colour: process.WantsColour(os.Stdout)},
	}
}

func (s *session) sharedFlags() *pflag.FlagSet {
	flags := newFlagSet()
	flags.StringArrayVarP(
		&s.workspace,
		"workspace",
		"w",
		nil,
		"read the folder or file at `PATH`; repeatable; - is standard input (default .)",
	)
	flags.StringVar(&s.target, "target", "", "look only at the target `NAME`; 'proviso targets' lists them")
	flags.StringVar(&s.entry, "entry", "", "let the rule `REF` of an OPA policy decide, such as data.authz.allow")
	s.limitFlags(flags)
	flags.BoolVarP(&s.help, "help", "h", false, "show help")
	return flags
}

// where returns the -w list, ready to be opened on disk or in git.
func (s *session) where() locate.Request {
	return locate.Request{Paths: s.workspace, Stdin: s.stdin, MaxBytes: s.limits.FileBytes}
}

// notef tells the user something that is no part of the result.
func (s *session) notef(format string, args ...any) {
	fmt.Fprintln(s.stderr, "note:", wording.Safe(fmt.Sprintf(format, args...)))
}

// warnf tells the user of a likely mistake that does not stop the command.
func (s *session) warnf(format string, args ...any) {
	fmt.Fprintln(s.stderr, "warning:", wording.Safe(fmt.Sprintf(format, args...)))
}

// print writes a result as JSON if that is the format, and otherwise calls text.
func (s *session) print(result any, text func()) error {
	if s.format == output.JSON {
		return encode.JSON(s.stdout, result)
	}
	text()
	return nil
}

// answer returns what ends a command with exit 0 for yes and 1 for no.
func answer(yes bool) error {
	if yes {
		return nil
	}
	return errNo
}

// finish flushes the result, reports the error and returns the exit code.
func (s *session) finish(err error) int {
	defer s.console.Quiet()
	s.presentError(err)
	if failed := s.stdout.Flush(); failed != nil {
		err = fmt.Errorf("cannot write the result: %w", failed)
	}
	switch {
	case err == nil:
		return exitYes
	case errors.Is(err, errNo):
		return exitNo
	case !errors.Is(err, errReported):
		text.Error(s.stderr, err)
	}
	if _, ok := errors.AsType[usageError](err); ok {
		topic := ""
		if s.command != nil {
			topic = s.command.name
		}
		fmt.Fprintf(s.stderr, "See '%s'.\n", strings.TrimSpace("proviso help "+topic))
	}
	return exitError
}
