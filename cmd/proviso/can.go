package main

import (
	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/advice"
	"github.com/proviso/proviso/cmd/internal/kubectl"
	"github.com/proviso/proviso/cmd/internal/output"
	"github.com/proviso/proviso/cmd/internal/output/text"
	"github.com/proviso/proviso/cmd/internal/request"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func init() {
	register(&command{
		name: "can", section: sectionAsk, usage: "USER ACTION OBJECT", maxArgs: 3,
		summary: "Decide a request and prove the decision",
		about: `
A permit shows the policies and facts that it rests on. A denial marks with ✗ what is not so,
and with ? what waits for context. Exits 0 for a permit, 1 for a denial and 2 for an error.

Severity ranks the permission, and is highest for common ones. Damage ranks the role, and is
highest for roles with rare permissions.

An ordinary OPA policy is asked with --input. A denial then shows the bodies that came closest,
and the smallest change of the input that would permit. Nothing is ever fetched or sent.

With --batch, each line of FILE is a request in JSON and gets one line of JSON in answer.
Denials then exit 0.`,
		examples: []string{
			"proviso can lisa modify records",
			"proviso can bob approve loans --delegate-to tom",
			"proviso can alice borrow loans --context amount=5000 --context identity=verified",
			"proviso -w manifests can jane get pods --subresource log -n web --group developers",
			"proviso can --input request.json --entry data.authz.allow",
			`echo '{"user": "tom", "action": "read", "object": "records"}' | proviso can --batch -`,
		},
		formats: []output.Format{output.Text, output.JSON},
		setup:   setupCan,
	})
}

type canCommand struct {
	flags       *pflag.FlagSet
	request     reasoner.Request
	context     []string
	subresource *string
	all, proof  bool
	batch       string
	// These are for an ordinary OPA policy.
	input, assume, at string
}

func setupCan(flags *pflag.FlagSet) action {
	c := &canCommand{flags: flags}
	flags.StringArrayVar(&c.context, "context", nil, "give policies the value `KEY=VALUE`; repeatable")
	flags.StringVarP(&c.request.Namespace, "namespace", "n", "", "ask within `NAMESPACE`")
	flags.StringArrayVar(&c.request.Groups, "group", nil, "take the user to be in `GROUP` too; repeatable")
	flags.StringArrayVar(&c.request.Roles, "as", nil, "let only `ROLE` and its juniors grant; repeatable")
	flags.StringVar(&c.request.DelegateTo, "delegate-to", "", "ask whether the permission may be passed to `USER`")
	c.subresource = subresourceFlag(flags)
	flags.StringVar(&c.input, "input", "", "ask an OPA policy about the input in `FILE`; - is standard input")
	flags.StringVar(&c.assume, "assume", "", "take an OPA policy's outside data and calls from `FILE`")
	flags.StringVar(&c.at, "at", "", "let an OPA policy's clock read `TIME`, a date or an instant (default now)")
	flags.BoolVar(&c.all, "all", false, "show every derivation, and fold nothing")
	flags.StringVar(&c.batch, "batch", "", "decide the JSON Lines in `FILE`; - is standard input")
	flags.BoolVar(&c.proof, "proof", false, "with --batch, add the proofs")
	return c.run
}

func (c *canCommand) run(s *session, args []string) error {
	switch {
	case c.flags.Changed("batch"):
		return c.runBatch(s, args)
	case c.flags.Changed("input"):
		return c.runInput(s, args)
	case len(args) < 3:
		return usagef("can needs USER ACTION OBJECT, or --input FILE, or --batch FILE")
	case c.isAboutInput():
		return usagef("--assume and --at are for an OPA policy, which is asked with --input FILE")
	case c.flags.Changed("delegate-to") && c.request.DelegateTo == "":
		return usagef("--delegate-to needs a user")
	}
	r, err := c.chooseTarget(s, args)
	if err != nil {
		return err
	}
	asked, scope, warnings, err := c.requestFor(s, r, args)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		s.warnf("%s", warning)
	}
	spelling := advice.NewSpelling(r)
	decision, failure := spelling.Hinting(c.prover(r))(s.ctx, asked)
	if !scope.ClusterOnly {
		decision.Hints = append(decision.Hints, advice.OnDenial(s.ctx, r, asked, decision)...)
	}
	result := text.Answer{Decision: decision}
	// A misspelled name is mended in the request, not in the workspace.
	if !decision.Permitted() && failure == nil && spelling.Hints(asked) == nil {
		if result.Repairs, err = revision.Permitting(s.ctx, r, asked, decision); err != nil {
			s.warnf("found no repair: %v", err)
		}
	}
	err = s.print(result, func() {
		result.Write(s.stdout, s.style, c.all)
		text.WriteRepairs(s.stdout, s.style, result.Repairs)
	})
	if err != nil {
		return err
	}
	if s.format == output.Text && decision.Risk != nil && (s.style.Terminal || c.all) {
		_ = s.stdout.Flush() // so that the note comes last; finish reports a failure
		s.notef("severity is highest for common permissions, and damage for roles with rare ones")
	}
	if failure != nil {
		return failure
	}
	return answer(decision.Permitted())
}

// requestFor returns the request as one target is to be asked, and the likely mistakes in it.
func (c *canCommand) requestFor(
	s *session,
	r *reasoner.Reasoner,
	args []string,
) (asked reasoner.Request, scope kubectl.Scope, warnings []string, err error) {
	asked = c.request
	asked.User = args[0]
	asked.Action = args[1]
	asked.Object = s.resolve(r, args[2], *c.subresource)
	scope = s.scope(r, asked.Action, asked.Object, asked.Namespace)
	asked.Namespace = scope.Namespace
	asked.Context, warnings, err = request.Context(c.context, r.ContextTypes(asked.Action, asked.Object))
	if err != nil {
		return asked, scope, nil, usageError{err}
	}
	return asked, scope, warnings, nil
}

func (c *canCommand) prover(r *reasoner.Reasoner) request.Decider {
	if c.all {
		return r.ProveAll
	}
	return r.Prove
}
