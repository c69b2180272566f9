package main

import (
	"context"
	"log/slog"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/process"
	"github.com/proviso/proviso/cmd/internal/server"
	"github.com/proviso/proviso/cmd/internal/server/reload"
)

// trialVariable is how a server asks a copy of itself to try new files first.
const trialVariable = "PROVISO_INTERNAL_REHEARSAL"

func init() {
	register(&command{
		name:    "serve",
		section: sectionShare,
		summary: "Answer requests over HTTP, as an AuthZEN decision point",
		about: "The subject's id is the user, the action's name the action, and TYPE/ID the object.\n" +
			"The workspace is loaded again when its files change and on SIGHUP; one that does not\n" +
			"load or has new errors is refused. With --audit-log the server runs the obligation\n" +
			"\"record\". Every other obligation is the caller's to run.",
		examples: []string{
			"proviso serve --audit-log audit.jsonl",
			"proviso serve --addr :8443 --token-file token --tls-cert cert.pem --tls-key key.pem",
		},
		setup: setupServe,
	})
}

func setupServe(flags *pflag.FlagSet) action {
	c := server.Defaults()
	flags.StringVar(&c.Addr, "addr", c.Addr, "listen on `HOST:PORT`; any but loopback needs a token")
	flags.StringVar(&c.PublicURL, "public-url", "", "the `URL` that discovery gives, behind a proxy")
	flags.StringVar(
		&c.TokenFile,
		"token-file",
		"",
		"require the bearer token in `FILE` (default $"+server.TokenVariable+")",
	)
	flags.BoolVar(&c.AllowUnauthenticated, "allow-unauthenticated", false, "listen beyond loopback without a token")
	flags.StringVar(&c.TLSCert, "tls-cert", "", "serve HTTPS with the certificate in `FILE`")
	flags.StringVar(&c.TLSKey, "tls-key", "", "the certificate's private key, in `FILE`")
	flags.StringVar(&c.AuditLog, "audit-log", "", "run the obligation \"record\" by appending to `FILE`")
	flags.BoolVar(&c.RecordAll, "record-all", false, "record every decision, whatever its obligations")
	flags.StringVar(&c.SubjectType, "subject-type", c.SubjectType, "list users under `TYPE` in a search")
	flags.BoolVar(&c.DenyOtherSubjects, "deny-other-subjects", false, "deny a subject whose type is not --subject-type")
	flags.StringVar(&c.BareType, "bare-type", "", "take the id of a resource of `TYPE` as the whole object")
	flags.DurationVar(
		&c.Interval,
		"reload-interval",
		c.Interval,
		"look for changed files every `TIME`; 0 reloads on SIGHUP only",
	)
	flags.BoolVar(&c.AllowUndecided, "allow-undecided", false, "reload despite new findings that are undecided")
	flags.Var((*process.Size)(&c.MaxBody), "max-body", "refuse a request larger than `SIZE`")
	flags.IntVar(&c.MaxBatch, "max-batch", c.MaxBatch, "refuse a batch of more than `N` evaluations")
	flags.IntVar(&c.MaxPage, "max-page", c.MaxPage, "list at most `N` results on a page")
	flags.DurationVar(&c.RequestTimeout, "request-timeout", c.RequestTimeout, "give up on a request after `TIME`")
	flags.DurationVar(
		&c.ShutdownTimeout,
		"shutdown-timeout",
		c.ShutdownTimeout,
		"on SIGTERM, wait up to `TIME` for requests under way",
	)
	level := flags.String("log-level", "info", "log from `LEVEL` up: debug (every request), info, warn, error")
	return func(s *session, _ []string) error {
		c.Where = s.where()
		c.Limits = s.limits
		c.Target = s.target
		c.Token = os.Getenv(server.TokenVariable)
		if os.Getenv(trialVariable) != "" {
			reload.TrialLoad(s.ctx, c.Source, os.Stdout)
			return nil
		}
		c.TrialCommand = func(ctx context.Context) *exec.Cmd { return s.watchdog.Rerun(ctx, trialVariable) }
		var least slog.Level
		if least.UnmarshalText([]byte(*level)) != nil {
			return usagef("--log-level takes debug, info, warn or error, not %q", *level)
		}
		if err := c.Validate(); err != nil {
			return usageError{err}
		}
		return serve(s.ctx, c, slog.New(slog.NewJSONHandler(s.stderr, &slog.HandlerOptions{Level: least})))
	}
}

func serve(ctx context.Context, config server.Config, log *slog.Logger) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	point, err := server.Listen(ctx, config, log)
	if err != nil {
		return err
	}
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second Ctrl-C ends the process at once.
	context.AfterFunc(ctx, stop)
	return point.Serve(ctx, hangups)
}
