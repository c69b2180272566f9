package main

import (
	"bytes"
	"fmt"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/internal/atomicfile"
)

func init() {
	register(&command{
		name: "bundle", section: sectionShare, usage: "-o FILE",
		summary: "Write a bundle that a stock OPA enforces",
		about: "Query it at data.proviso.decision, with a request as the input. It may deny more than\n" +
			"can does, never less; a policy for which that cannot be promised is refused.",
		examples: []string{"proviso bundle -o bundle.tar.gz"},
		setup: func(flags *pflag.FlagSet) action {
			output := flags.StringP("output", "o", "", "write the bundle to `FILE`; - is standard output")
			return func(s *session, _ []string) error { return runBundle(s, *output) }
		},
	})
}

func runBundle(s *session, output string) error {
	switch {
	case output == "":
		return usagef("bundle needs -o FILE")
	case output == "-" && s.style.Terminal:
		return usagef("a bundle is not text; name a file with -o, or redirect the output")
	}
	location, err := s.where().WorkTree()
	if err != nil {
		return err
	}
	defer location.Close()
	r, err := s.loadFrom(location)
	if err != nil {
		return err
	}
	var files []string
	for _, file := range r.Files() {
		files = append(files, file.Name)
	}
	if wasRead(output, filepath.Join(location.Root, r.Dir()), files) {
		return fmt.Errorf("%s is part of the workspace; name another file with -o", output)
	}
	if output == "-" {
		return r.WriteBundle(s.stdout)
	}
	var archive bytes.Buffer
	if err := r.WriteBundle(&archive); err != nil {
		return err
	}
	return atomicfile.Write(output, archive.Bytes())
}
