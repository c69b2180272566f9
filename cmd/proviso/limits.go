package main

import (
	"os"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/cmd/internal/process"
	"github.com/proviso/proviso/reasoner"
)

func (s *session) limitFlags(flags *pflag.FlagSet) {
	s.limits = reasoner.DefaultLimits()
	s.watchdog.Memory = 4 << 30
	flags.Var((*process.Size)(&s.limits.FileBytes), "max-file-size", "refuse a file larger than `SIZE`")
	flags.IntVar(&s.limits.Nesting, "max-nesting", s.limits.Nesting, "refuse values nested more than `N` deep")
	flags.IntVar(
		&s.limits.AliasNodes,
		"max-alias-nodes",
		s.limits.AliasNodes,
		"refuse YAML aliases that add more than `N` values",
	)
	flags.IntVar(
		&s.limits.PatternLength,
		"max-pattern-length",
		s.limits.PatternLength,
		"refuse a pattern of more than `N` bytes",
	)
	flags.DurationVar(
		&s.limits.Evaluation,
		"max-eval-time",
		s.limits.Evaluation,
		"stop one evaluation of Rego after `TIME`",
	)
	flags.Var((*process.Size)(&s.watchdog.Memory), "max-memory", "stop on needing more memory than `SIZE`")
	flags.DurationVar(&s.watchdog.Total, "timeout", 0, "stop the whole command after `TIME` (default never)")
}

func (s *session) startWatchdog() error {
	l := s.limits
	if l.Nesting <= 0 || l.AliasNodes <= 0 || l.PatternLength <= 0 || l.Evaluation <= 0 || s.watchdog.Total < 0 {
		return usagef("a limit must be above zero")
	}
	s.watchdog.Evaluation = s.limits.Evaluation
	s.watchdog.Start(func(cause error) {
		text.Error(s.stderr, cause)
		os.Exit(exitError)
	})
	return nil
}
