package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/internal/wording"
)

// A command is one entry of the table from which parsing, help and completion are made.
type command struct {
	name     string
	section  section
	usage    string // what follows the name: "USER ACTION OBJECT"
	summary  string // one line, for the list of commands
	about    string // paragraphs for the command's own help
	examples []string
	formats  []output.Format // the values of --format, the default first; none means no such flag
	words    []string        // what completion offers as the first argument
	// minArgs and maxArgs bound the arguments that are not flags.
	minArgs, maxArgs int
	// setup declares the command's own flags and returns what runs once they are parsed.
	setup func(flags *pflag.FlagSet) action
}

// An action returns nil for exit 0, errNo for exit 1, and any other error for exit 2.
type action func(s *session, args []string) error

// many is a maxArgs without a bound.
const many = 1 << 30

// A section is a heading in the list of commands.
type section int

const (
	sectionAsk    section = iota // questions about access
	sectionChange                // checking and changing a policy
	sectionRisk                  // scores and what follows from them
	sectionShare                 // pictures, reports and enforcement
	sectionSetup
)

var commands []*command

// register adds a command to the table. Each command's file calls it from init.
func register(c *command) {
	commands = append(commands, c)
	slices.SortStableFunc(commands, func(a, b *command) int { return cmp.Compare(a.section, b.section) })
}

func commandNames() []string {
	var names []string
	for _, c := range commands {
		names = append(names, c.name)
	}
	return names
}

func findCommand(name string) (*command, error) {
	if i := slices.Index(commandNames(), name); i >= 0 {
		return commands[i], nil
	}
	return nil, usagef("unknown command %q%s", name, wording.Hint(name, commandNames()))
}

// usageError is a command line that makes no sense. Its report points to the help.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func newFlagSet() *pflag.FlagSet {
	flags := pflag.NewFlagSet("proviso", pflag.ContinueOnError)
	flags.SortFlags = false
	flags.SetOutput(io.Discard)
	return flags
}

// flags returns the command's own flags, with --format, and its action.
func (c *command) flags(format *output.Format) (*pflag.FlagSet, action) {
	flags := newFlagSet()
	act := c.setup(flags)
	if len(c.formats) > 0 {
		flags.StringVar((*string)(format), "format", string(c.formats[0]), "print as `FORMAT`: "+c.formatList())
	}
	return flags, act
}

func (c *command) formatList() string { return strings.Join(output.Names(c.formats), ", ") }

// dispatch parses a command line and runs its command.
func dispatch(s *session, args []string) error {
	shared := s.sharedFlags()
	leading := newFlagSet()
	leading.AddFlagSet(shared)
	leading.SetInterspersed(false)
	earlyFormat := leading.String("format", "", "")
	showVersion := leading.Bool("version", false, "")
	if err := parseFlags(leading, args); err != nil {
		return err
	}
	args = leading.Args()
	switch {
	case *showVersion:
		args = append([]string{"version"}, args...)
	case len(args) == 0 && s.help:
		args = []string{"help"}
		s.help = false
	case len(args) == 0:
		writeOverview(s.stderr)
		return errReported
	}
	c, err := findCommand(args[0])
	if err != nil {
		return err
	}
	s.command = c
	args = args[1:]
	if leading.Changed("format") {
		args = append([]string{"--format", *earlyFormat}, args...)
	}
	flags, act := c.flags(&s.format)
	flags.AddFlagSet(shared)
	if err := parseFlags(flags, args); err != nil {
		return err
	}
	if s.help {
		writeHelp(s.stdout, c)
		return nil
	}
	if err := c.validate(s.format, flags.Args()); err != nil {
		return err
	}
	if err := s.startWatchdog(); err != nil {
		return err
	}
	// A server waits for most of its life, which is not work to show.
	if c.name != "serve" {
		defer s.console.Working("working")()
	}
	return act(s, flags.Args())
}

func parseFlags(flags *pflag.FlagSet, args []string) error {
	err := flags.Parse(args)
	if err == nil {
		return nil
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return usageError{err}
	}
	typed := cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName())
	if len(typed) == 1 {
		return usageError{err}
	}
	return usagef("%w%s", err, wording.Hint("--"+typed, flagNames(flags)))
}

func flagNames(flags *pflag.FlagSet) []string {
	var names []string
	flags.VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return names
}

func (c *command) validate(format output.Format, args []string) error {
	switch {
	case len(c.formats) > 0 && !slices.Contains(c.formats, format):
		return usagef("unknown format %q; %s prints %s", format, c.name, c.formatList())
	case len(args) < c.minArgs:
		return usagef("%s needs %s", c.name, c.usage)
	case len(args) > c.maxArgs:
		return usagef("%s takes %s; %q is one too many", c.name, cmp.Or(c.usage, "no arguments"), args[c.maxArgs])
	}
	return nil
}
