package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
)

func init() {
	register(&command{
		name: "help", section: sectionSetup, usage: "[COMMAND]", maxArgs: 1,
		summary:  "Show the commands, or the flags and examples of one",
		examples: []string{"proviso help can"},
		setup:    func(*pflag.FlagSet) action { return runHelp },
	})
}

func runHelp(s *session, args []string) error {
	if len(args) == 0 {
		writeOverview(s.stdout)
		return nil
	}
	c, err := findCommand(args[0])
	if err == nil {
		writeHelp(s.stdout, c)
	}
	return err
}

var sectionTitles = [...]string{
	sectionAsk:    "Ask about access",
	sectionChange: "Check and change a policy",
	sectionRisk:   "Weigh risk",
	sectionShare:  "Show and enforce",
	sectionSetup:  "Set up",
}

// flagUsages leaves out the optional value of a switch, which nobody types.
func flagUsages(flags *pflag.FlagSet) string {
	const width, optional = 110, "[=true|false]"
	return strings.ReplaceAll(flags.FlagUsagesWrapped(width), optional, strings.Repeat(" ", len(optional)))
}

func writeOverview(w io.Writer) {
	fmt.Fprint(w, "Proviso proves, checks and compares role-based access policies.\n"+
		"\nUsage: proviso [-w PATH] COMMAND [flags]\n")
	for i, c := range commands {
		if i == 0 || commands[i-1].section != c.section {
			fmt.Fprintf(w, "\n%s:\n", sectionTitles[c.section])
		}
		fmt.Fprintf(w, "  %-11s %s\n", c.name, c.summary)
	}
	fmt.Fprintf(w, "\nFlags of every command:\n%s", flagUsages(new(session).sharedFlags()))
	fmt.Fprint(w, `
Exit status: 0 for yes or clean, 1 for no or findings, 2 for any error.

To start:
  proviso init demo
  proviso -w demo can lisa modify records
  proviso help can
`)
}

func writeHelp(w io.Writer, c *command) {
	fmt.Fprintf(w, "%s.\n\nUsage: %s [flags]\n", c.summary, strings.TrimSpace("proviso "+c.name+" "+c.usage))
	if c.about != "" {
		fmt.Fprintf(w, "\n%s\n", strings.TrimSpace(c.about))
	}
	if flags, _ := c.flags(new(output.Format)); flags.HasFlags() {
		fmt.Fprintf(w, "\nFlags:\n%s", flagUsages(flags))
	}
	fmt.Fprint(w, "\nExamples:\n")
	for _, example := range c.examples {
		fmt.Fprintf(w, "  %s\n", example)
	}
	if c.section != sectionSetup {
		fmt.Fprint(w, "\n-w PATH names the workspace; "+
			"the default is the current folder. 'proviso help' lists the limits.\n")
	}
}
