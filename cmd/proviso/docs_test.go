package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestDocs runs every console block of the README and the docs, each in a fresh copy of
// the example workspaces. The commands of a block share one shell, and their standard
// output and error are read together. A line "..." stands for any number of lines.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the examples need sh")
	}
	pages, err := filepath.Glob(filepath.Join(repositoryRoot, "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	readme, _ := filepath.Glob(filepath.Join(repositoryRoot, "README.md"))
	for _, page := range append(pages, readme...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			checkPage(t, page)
		})
	}
}

var consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")

func checkPage(t *testing.T, page string) {
	raw, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	revised := consoleBlock.ReplaceAllStringFunc(string(raw), func(block string) string {
		examples := parseExamples(t, consoleBlock.FindStringSubmatch(block)[1])
		text := "```console\n"
		for i, got := range runExamples(t, examples) {
			e := examples[i]
			if !outputMatches(e.output, got) {
				if !*update {
					t.Errorf("$ %s--- printed\n%s--- and the page says\n%s", e.command, got, e.output)
				}
				e.output = got
			}
			text += "$ " + e.command + e.output
		}
		return text + "```"
	})
	if *update && revised != string(raw) {
		if err := os.WriteFile(page, []byte(revised), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// An example is a command and what it prints, each with its final newline.
type example struct{ command, output string }

var hereDocument = regexp.MustCompile(`<<-?\s*['"]?(\w+)`)

func parseExamples(t *testing.T, block string) []example {
	var examples []example
	continued := false
	terminator := ""
	for line := range strings.Lines(block) {
		last := len(examples) - 1
		command, starts := strings.CutPrefix(line, "$ ")
		switch {
		case terminator != "":
			examples[last].command += line
			if line == terminator {
				terminator = ""
			}
			continue
		case continued:
			examples[last].command += line
		case starts:
			examples = append(examples, example{command: command})
		case last < 0:
			t.Fatalf("a console block must start with a command, not %q", line)
		default:
			examples[last].output += line
			continue
		}
		if found := hereDocument.FindStringSubmatch(line); found != nil {
			terminator = found[1] + "\n"
		}
		continued = strings.HasSuffix(line, "\\\n")
	}
	return examples
}

// runExamples returns what each command printed. `echo $?` sees the command before it.
func runExamples(t *testing.T, examples []example) []string {
	const separator = "--- end of example ---\n"
	dir := t.TempDir()
	for _, folder := range []string{"rego/finance", "testdata"} {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join(repositoryRoot, folder))); err != nil {
			t.Fatal(err)
		}
	}
	script := fmt.Sprintf("next() { status=$?; printf %%s '%s'; return $status; }\n", separator)
	for _, e := range examples {
		script += strings.ReplaceAll(e.command, "go run ./cmd/proviso", "proviso") + "next\n"
	}
	shell := exec.CommandContext(t.Context(), "sh", "-c", script+"exit 0")
	shell.Dir = dir
	shell.Env = append(os.Environ(), gitEnvironment...)
	output, err := shell.CombinedOutput()
	outputs := strings.Split(string(output), separator)
	if err != nil || len(outputs) != len(examples)+1 {
		t.Fatalf("the block that starts with %q did not run to its end: %v\n%s", examples[0].command, err, output)
	}
	for i, printed := range outputs {
		if printed != "" && !strings.HasSuffix(printed, "\n") {
			outputs[i] += "\n"
		}
	}
	return outputs[:len(examples)]
}

func outputMatches(want, got string) bool {
	pattern := `\A`
	for line := range strings.Lines(want) {
		if line == "...\n" {
			pattern += `(?:.*\n)*`
		} else {
			pattern += regexp.QuoteMeta(line)
		}
	}
	return regexp.MustCompile(pattern + `\z`).MatchString(got)
}

func TestOutputMatches(t *testing.T) {
	for want, matches := range map[string]bool{
		"a\nb\nc\n": true, "a\n...\n": true, "...\nc\n": true, "a\n...\nb\nc\n": true,
		"": false, "a\nb\n": false, "...\nb\n": false, "a\n.\nc\n": false, "c\n...\na\n": false,
	} {
		if got := outputMatches(want, "a\nb\nc\n"); got != matches {
			t.Errorf("%q matches: %v, want %v", want, got, matches)
		}
	}
}
