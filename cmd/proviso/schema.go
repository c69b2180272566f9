package main

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/schema"
)

func init() {
	register(&command{
		name:    "schema",
		section: sectionSetup,
		usage:   "facts|settings",
		minArgs: 1,
		maxArgs: 1,
		words:   []string{"facts", "settings"},
		summary: "Print the JSON Schema of facts files or of proviso.yaml",
		about: "Editors use it to check and complete those files. Keep it outside the workspace, " +
			"or in a hidden folder.",
		examples: []string{"proviso schema facts > .vscode/facts.schema.json"},
		setup:    func(*pflag.FlagSet) action { return runSchema },
	})
}

func runSchema(s *session, args []string) error {
	switch args[0] {
	case "facts":
		fmt.Fprint(s.stdout, schema.Facts)
	case "settings":
		fmt.Fprint(s.stdout, schema.Settings)
	default:
		return usagef("there is a schema for facts and one for settings, and none for %q", args[0])
	}
	return nil
}
