//go:build unix

package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/reasoner/facts"
)

const financeDir = repositoryRoot + "/rego/finance"

// startBatch starts a batch and returns a function that asks it one request.
func startBatch(t *testing.T, flags ...string) (cmd *exec.Cmd, in io.Closer, ask func(user string) string) {
	cmd = exec.CommandContext(t.Context(), "proviso", append(flags, "-w", financeDir, "can", "--batch", "-")...)
	requests, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := errors.Join(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	answers := bufio.NewReader(out)
	return cmd, requests, func(user string) string {
		fmt.Fprintf(requests, `{"user": %q, "action": "modify", "object": "records"}`+"\r\n", user)
		answer, err := answers.ReadString('\n')
		if err != nil {
			t.Fatal(err)
		}
		return answer
	}
}

func TestBatchAnswersEachLineAtOnceAndMayIdle(t *testing.T) {
	t.Parallel()
	cmd, in, ask := startBatch(t, "--max-eval-time", "1s")
	if answer := ask("lisa"); !strings.Contains(answer, `"decision":"permit"`) {
		t.Errorf("lisa got %s", answer)
	}
	time.Sleep(3 * time.Second) // Longer than the watchdog lets a step of Rego take.
	if answer := ask("tom"); !strings.Contains(answer, `"decision":"deny"`) {
		t.Errorf("tom got %s", answer)
	}
	if err := errors.Join(in.Close(), cmd.Wait()); err != nil {
		t.Error(err)
	}
}

func TestInterruptEndsTheProcess(t *testing.T) {
	cmd, _, ask := startBatch(t)
	ask("lisa")
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() != syscall.SIGINT {
		t.Errorf("ended with %v, want the interrupt", err)
	}
}

func TestClosedPipeIsQuietAndKeepsTheAnswer(t *testing.T) {
	for user, want := range map[string]int{"lisa": exitYes, "tom": exitNo} {
		reader, writer, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		reader.Close()
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "proviso", "-w", financeDir, "can", user, "modify", "records")
		cmd.Stdout = writer
		cmd.Stderr = &stderr
		err = cmd.Run()
		writer.Close()
		if cmd.ProcessState.ExitCode() != want || stderr.Len() > 0 {
			t.Errorf("%s: ended with %v and said %q, want exit %d and nothing", user, err, &stderr, want)
		}
	}
}

func TestPanicIsAnError(t *testing.T) {
	kept := commands
	defer func() { commands = kept }()
	commands = []*command{{name: "crash", setup: func(*pflag.FlagSet) action { panic("on purpose") }}}
	if code := run([]string{"crash"}); code != exitError {
		t.Errorf("exit code %d, want %d", code, exitError)
	}
}

func TestFactsParseBack(t *testing.T) {
	for _, workspace := range []string{"rego/finance", "testdata/casbin", "testdata/kubernetes/new", "testdata/mutex"} {
		for line := range strings.Lines(succeed(t, "-w", repositoryRoot+"/"+workspace, "facts")) {
			fact, err := facts.Parse(strings.TrimSuffix(line, "\n"))
			if err != nil || !strings.HasPrefix(line, fact.String()+" ") {
				t.Errorf("%q reads back as %v, %v", line, fact, err)
			}
		}
	}
}

func TestEveryCommandHasHelpWithExamples(t *testing.T) {
	for _, c := range commands {
		var help strings.Builder
		writeHelp(&help, c)
		if _, examples, _ := strings.Cut(
			help.String(),
			"Examples:",
		); c.summary == "" ||
			!strings.Contains(examples, " "+c.name) {
			t.Errorf("%s lacks a summary or an example:\n%s", c.name, &help)
		}
	}
}
