package main

import (
	"fmt"
	"runtime/debug"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
)

// version is set in a release, with -ldflags "-X main.version=...".
var version string

func init() {
	register(&command{
		name: "version", section: sectionSetup,
		summary:  "Print the version",
		examples: []string{"proviso version", "proviso --version"},
		formats:  []output.Format{output.Text, output.JSON},
		setup: func(*pflag.FlagSet) action {
			return func(s *session, _ []string) error {
				v := currentVersion()
				return s.print(map[string]string{"version": v}, func() { fmt.Fprintln(s.stdout, "proviso", v) })
			}
		},
	})
}

func currentVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
