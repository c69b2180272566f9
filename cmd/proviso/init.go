package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/cmd/internal/process"
	"github.com/proviso/proviso/internal/atomicfile"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/rego"
)

func init() {
	register(&command{
		name:    "init",
		section: sectionSetup,
		usage:   "[DIR]",
		maxArgs: 1,
		summary: "Write an example workspace to start from",
		about: "The example is a small bank: facts, five policies and three changes. If any of its files\n" +
			"exists already, nothing is written.",
		examples: []string{"proviso init access"},
		formats:  []output.Format{output.Text, output.JSON},
		setup:    func(*pflag.FlagSet) action { return runInit },
	})
}

func runInit(s *session, args []string) error {
	dir := "."
	switch named := slices.Concat(args, s.workspace); {
	case len(named) > 1 || len(named) == 1 && (named[0] == "" || named[0] == "-"):
		return usagef("init writes to one folder")
	case len(named) == 1:
		dir = named[0]
	}
	var written struct {
		Files []string `json:"files"`
	}
	err := process.Uninterrupted(func() (err error) {
		written.Files, err = atomicfile.WriteTree(dir, rego.Finance())
		return err
	})
	if err != nil {
		return err
	}
	return s.print(written, func() {
		for _, file := range written.Files {
			fmt.Fprintln(s.stdout, "wrote", wording.Safe(filepath.ToSlash(file)))
		}
		program := "proviso"
		if dir != "." {
			program += " -w " + encode.ShellWord(dir)
		}
		fmt.Fprintf(s.stdout, "\nTry:\n  %[1]s can lisa modify records\n"+
			"  %[1]s who-can read records\n  %[1]s check\n", program)
	})
}
