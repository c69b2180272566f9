package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/reasoner"
)

func init() {
	register(&command{
		name: "schedule", section: sectionRisk, usage: "ROLE... | --user USER", maxArgs: many,
		summary:  "Divide roles into batches that may be active together",
		about:    "Each batch keeps to the risk limit of proviso.yaml and to the constraints on active roles.",
		examples: []string{"proviso schedule teller auditor treasurer", "proviso schedule --user bob"},
		formats:  []output.Format{output.Text, output.JSON},
		setup: func(flags *pflag.FlagSet) action {
			user := flags.String("user", "", "schedule the roles that `USER` or group:NAME holds")
			return func(s *session, roles []string) error { return runSchedule(s, *user, roles) }
		},
	})
}

func runSchedule(s *session, user string, roles []string) error {
	if (user == "") == (len(roles) == 0) {
		return usagef("schedule needs either roles or --user")
	}
	r, err := s.load()
	if err != nil {
		return err
	}
	var schedule reasoner.Schedule
	if user != "" {
		schedule, err = r.ScheduleUser(user)
	} else {
		schedule, err = r.Schedule(roles...)
	}
	if err != nil {
		return err
	}
	return s.print(schedule, func() { text.Schedule(s.stdout, s.style, schedule) })
}
