package main

import (
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/graph"
	"github.com/proviso/proviso/internal/text"
)

func init() {
	register(&command{
		name: "graph", section: sectionShare,
		summary: "Print the role graph as DOT or Mermaid",
		about: "Draws every role, shaded by damage, with an arrow to each role that it inherits.\n" +
			"With --user, --role or --permission it draws what lies around that one instead.",
		examples: []string{
			"proviso graph | dot -Tsvg > roles.svg",
			"proviso graph --user lisa --format mermaid",
			"proviso graph --permission modify:records",
		},
		formats: []output.Format{output.DOT, output.Mermaid, output.JSON},
		setup: func(flags *pflag.FlagSet) action {
			c := &graphCommand{flags: flags}
			flags.StringVar(&c.user, "user", "", "draw the groups, roles and access of the user `NAME`")
			flags.StringVar(
				&c.role,
				"role",
				"",
				"draw the seniors, juniors, holders and permissions of the role `NAME`",
			)
			flags.StringVar(&c.permission, "permission", "", "draw who may do `ACTION:OBJECT`, or 'ACTION OBJECT'")
			flags.IntVar(&c.limit, "limit", 25, "draw at most `N` users and N permissions; 0 draws all")
			return c.run
		},
	})
}

type graphCommand struct {
	flags                  *pflag.FlagSet
	user, role, permission string
	limit                  int
}

func (c *graphCommand) run(s *session, _ []string) error {
	if err := c.validate(); err != nil {
		return err
	}
	r, err := s.load()
	if err != nil {
		return err
	}
	g, err := c.draw(s, graph.NewIndex(r))
	if err != nil {
		return err
	}
	if s.format == output.Mermaid {
		g.WriteMermaid(s.stdout)
		return nil
	}
	return s.print(g, func() { g.WriteDOT(s.stdout) })
}

func (c *graphCommand) validate() error {
	given := 0
	for _, name := range []string{"user", "role", "permission"} {
		if flag := c.flags.Lookup(name); flag.Changed && flag.Value.String() == "" {
			return usagef("--%s is empty", name)
		} else if flag.Changed {
			given++
		}
	}
	action, object := c.pair()
	switch {
	case given > 1:
		return usagef("give only one of --user, --role and --permission")
	case c.limit < 0:
		return usagef("--limit cannot be negative; 0 draws all")
	case c.permission != "" && (action == "" || object == ""):
		return usagef("--permission takes ACTION:OBJECT, not %q", c.permission)
	}
	return nil
}

// pair divides the permission at a space if it has one, since an action may have a colon in it.
func (c *graphCommand) pair() (action, object string) {
	action, object, ok := strings.Cut(c.permission, " ")
	if !ok {
		action, object, _ = strings.Cut(c.permission, ":")
	}
	return action, object
}

func (c *graphCommand) draw(s *session, index *graph.Index) (*graph.Graph, error) {
	switch {
	case c.user != "":
		return index.AroundUser(s.ctx, text.Name(c.user), c.limit)
	case c.role != "":
		return index.AroundRole(text.Name(c.role), c.limit)
	case c.permission != "":
		action, object := c.pair()
		return index.AroundPermission(s.ctx, action, object, c.limit)
	}
	return index.Roles(), nil
}
