package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/locate"
	"github.com/proviso/proviso/cmd/internal/output/html"
	"github.com/proviso/proviso/internal/atomicfile"
)

func init() {
	register(&command{
		name: "report", section: sectionShare, usage: "-o FILE",
		summary: "Write an HTML report that needs no network",
		about: "Writes one file with the findings, the role graph, the ranks, and a search that shows\n" +
			"anyone's access with the facts behind it. Findings do not change the exit code; use check as the gate.",
		examples: []string{"proviso report -o report.html", "proviso report -o report.html --base main"},
		setup: func(flags *pflag.FlagSet) action {
			c := &reportCommand{}
			flags.StringVarP(&c.output, "output", "o", "", "write the report to `FILE`; - is standard output")
			flags.StringVar(&c.base, "base", "", "show gains and losses since `REF`, a git revision or a folder")
			flags.StringVar(&c.title, "title", "", "call the workspace `NAME` (default its folder's name)")
			return func(s *session, _ []string) error {
				switch {
				case c.output == "":
					return usagef("report needs -o FILE")
				case flags.Changed("base") && c.base == "":
					return usagef("--base is empty; name a git revision or a folder")
				}
				return c.run(s)
			}
		},
	})
}

type reportCommand struct{ output, base, title string }

func (c *reportCommand) run(s *session) error {
	old, location, err := c.open(s)
	if err != nil {
		return err
	}
	defer location.Close()
	defer old.Close()
	in := html.Input{Version: currentVersion(), BaseName: c.base}
	in.Title = cmp.Or(c.title, filepath.Base(filepath.Join(location.Root, location.Dir)))
	if in.Repository, err = s.open(location); err != nil {
		return err
	}
	if wasRead(c.output, filepath.Join(location.Root, in.Repository.Dir()), in.Repository.Files()) {
		return fmt.Errorf("%s is part of the workspace; name another file with -o", c.output)
	}
	if old != nil {
		if in.BaseRepository, err = s.open(old); err != nil {
			return fmt.Errorf("the base %s does not load:\n%w", c.base, err)
		}
		if err := refuseOwnBase(old, location, in.BaseRepository, in.Repository); err != nil {
			return err
		}
		s.noteAbsence(old, in.BaseRepository, "all access is gained")
		if in.BaseRepository.Empty() {
			in.BaseName += ", which holds no facts or policies"
		}
	}
	defer s.console.Working("writing the report")()
	var page bytes.Buffer
	if err := html.Write(s.ctx, &page, in); err != nil {
		return err
	}
	if c.output == "-" {
		_, err = page.WriteTo(s.stdout)
		return err
	}
	return atomicfile.Write(c.output, page.Bytes())
}

// open returns the base, if there is one, and the work tree.
func (c *reportCommand) open(s *session) (old, location *locate.Location, err error) {
	location, err = s.where().WorkTree()
	if err != nil || c.base == "" {
		return nil, location, err
	}
	if old, err = s.where().Base(s.ctx, c.base); err != nil {
		location.Close()
	}
	return old, location, err
}

// wasRead reports whether a file on disk is one of those in a folder that the workspace was loaded from.
func wasRead(name, folder string, files []string) bool {
	target, err := os.Stat(name)
	if err != nil {
		return false
	}
	for _, file := range files {
		read, err := os.Stat(filepath.Join(folder, file))
		if err == nil && os.SameFile(read, target) {
			return true
		}
	}
	return false
}
