// Command proviso proves, checks and compares role-based access policies.
//
// Each subcommand is one file that registers a [command]. The files hold flags and
// exit codes; the answers come from package reasoner and package output prints them.
package main

import (
	"errors"
	"fmt"
	"os"
	"time"
)

// The exit codes.
const (
	exitYes   = 0
	exitNo    = 1
	exitError = 2
)

var (
	// errNo ends a command whose printed answer is a denial or a finding.
	errNo = errors.New("the answer is no")
	// errReported ends a command that has failed and has said why.
	errReported = errors.New("the command failed")
)

func main() {
	// Rego's time built-ins would otherwise see the machine's zone.
	time.Local = time.UTC
	os.Exit(run(os.Args[1:]))
}

func run(args []string) (code int) {
	s := newSession()
	defer func() {
		if cause := recover(); cause != nil {
			code = s.finish(fmt.Errorf("internal error: %v\nplease report it, with the command that you ran", cause))
		}
	}()
	return s.finish(dispatch(s, args))
}
