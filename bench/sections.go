package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/proviso/proviso/bench/internal/report"
)

// A section is one table.
type section struct {
	name, title string
	run         func(*bench, context.Context) ([]report.Row, error)
	inProcess   bool // these come first, so that one profile covers them
	needsOPA    bool
}

var sections = []section{
	{name: "roles", title: "A decision from roles alone", run: (*bench).roles, inProcess: true},
	{name: "policy", title: "A decision through a written policy", run: (*bench).policy, inProcess: true},
	{name: "proof", title: "A decision with its full proof", run: (*bench).proof, inProcess: true},
	{name: "can", title: "`can` as a whole process", run: (*bench).can, needsOPA: true},
	{name: "analysis", title: "`check`, `diff` and `revise`", run: (*bench).analysis},
	{name: "ordinary", title: "`diff` of an ordinary OPA policy", run: (*bench).ordinary, needsOPA: true},
	{name: "access", title: "`access` on americas_large", run: (*bench).access},
	{name: "scale", title: "Ten times the size", run: (*bench).scale},
	{name: "unkind", title: "Unkind shapes", run: (*bench).unkind},
	{name: "serve", title: "`serve`", run: (*bench).serve, needsOPA: true},
}

func sectionNames() string {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	return strings.Join(names, ", ")
}

func choose(only string) ([]section, error) {
	if only == "" {
		return sections, nil
	}
	names := strings.Split(only, ",")
	for _, name := range names {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			return nil, fmt.Errorf("unknown section %q; use %s", name, sectionNames())
		}
	}
	unwanted := func(s section) bool { return !slices.Contains(names, s.name) }
	return slices.DeleteFunc(slices.Clone(sections), unwanted), nil
}

func (b *bench) runSection(ctx context.Context, s section) ([]report.Row, error) {
	if !s.inProcess {
		if err := b.buildTools(ctx, s.needsOPA); err != nil {
			return nil, err
		}
	}
	fmt.Fprintln(b.log, "measuring", s.name)
	rows, err := s.run(b, ctx)
	for _, row := range rows {
		if b.quick && !row.Answered() {
			return nil, fmt.Errorf("%s: no answer, even at a tiny size", row.Measure)
		}
	}
	return rows, err
}
