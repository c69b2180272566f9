package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/internal/render"
	"github.com/proviso/proviso/reasoner"
)

func init() {
	register(&command{
		name: "can", section: sectionAsk, usage: "USER ACTION OBJECT", minArgs: 3, maxArgs: 3,
		summary:  "Decide a request and prove the decision",
		examples: []string{"proviso can lisa modify records"},
		formats:  []string{"text", "json"},
		setup:    func(*pflag.FlagSet) action { return runCan },
	})
}

func runCan(s *session, args []string) error {
	r, err := s.load()
	if err != nil {
		return err
	}
	decision, err := r.Prove(s.ctx, reasoner.Request{User: args[0], Action: args[1], Object: args[2]})
	if err != nil {
		return err
	}
	if err := render.JSON(s.stdout, decision); err != nil {
		return err
	}
	return answer(decision.Permitted())
}
