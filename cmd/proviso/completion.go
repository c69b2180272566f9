package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/proviso/proviso/cmd/internal/gate"
	"github.com/proviso/proviso/cmd/internal/output"
)

// completionScripts pass the words typed so far to `proviso completion -- WORD...`, so that
// every shell completes from the table of commands. With no candidates they complete file names.
var completionScripts = map[string]string{
	"bash": `_proviso() {
  local IFS=$'\n'
  local words="$(proviso completion -- "${COMP_WORDS[@]:1:COMP_CWORD-1}" "=${COMP_WORDS[COMP_CWORD]}" 2>/dev/null)"
  COMPREPLY=($(compgen -W "$words"))
}
complete -o default -F _proviso proviso
`,
	"zsh": `#compdef proviso
_proviso() {
  local -a found
  found=(${(f)"$(proviso completion -- "${(@)words[2,CURRENT-1]}" "=${words[CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
if [[ $funcstack[1] == _proviso ]]; then _proviso "$@"; else compdef _proviso proviso; fi
`,
	"fish": `function __proviso_complete
    set -l typed (commandline -opc)
    set -e typed[1]
    set -l current (commandline -ct)
    proviso completion -- $typed "=$current" 2>/dev/null | string match -r '.+'
    or __fish_complete_path "$current"
end
complete -c proviso -f -a '(__proviso_complete)'
`,
	"powershell": `Register-ArgumentCompleter -Native -CommandName proviso -ScriptBlock {
    param($current, $ast, $cursor)
    $typed = @($ast.CommandElements | Select-Object -Skip 1 | Where-Object { $_.Extent.EndOffset -lt $cursor } |
        ForEach-Object { $_.Extent.Text })
    proviso completion '--' @typed "=$current" 2>$null |
        ForEach-Object { [System.Management.Automation.CompletionResult]::new($_) }
}
`,
}

func init() {
	register(&command{
		name: "completion", section: sectionSetup, usage: "bash|zsh|fish|powershell", minArgs: 1, maxArgs: many,
		words:   slices.Sorted(maps.Keys(completionScripts)),
		summary: "Print the script that completes commands and flags in a shell",
		examples: []string{
			"source <(proviso completion bash)",
			"source <(proviso completion zsh)",
			"proviso completion fish | source",
			"proviso completion powershell | Out-String | Invoke-Expression",
		},
		setup: func(flags *pflag.FlagSet) action {
			return func(s *session, args []string) error {
				if last := len(args) - 1; flags.ArgsLenAtDash() == 0 {
					// The word under the cursor follows "=", as some shells drop an empty argument.
					writeCandidates(s, args[:last], strings.TrimPrefix(args[last], "="))
					return nil
				}
				script, known := completionScripts[args[0]]
				if !known || len(args) > 1 {
					return usagef("completion takes one of %s", s.command.usage)
				}
				fmt.Fprint(s.stdout, script)
				return nil
			}
		},
	})
}

func writeCandidates(s *session, typed []string, current string) {
	for _, word := range candidates(typed, current) {
		if strings.HasPrefix(word, current) {
			fmt.Fprintln(s.stdout, word)
		}
	}
}

func candidates(typed []string, current string) []string {
	flags := new(session).sharedFlags()
	var c *command
	var awaited *pflag.Flag
	arguments := 0
	for _, word := range typed {
		switch {
		case awaited != nil:
			if word != "=" { // bash splits --flag=value in three
				awaited = nil
			}
		case strings.HasPrefix(word, "-"):
			awaited = flagWithValue(flags, word)
		case c != nil:
			arguments++
		default:
			c, _ = findCommand(word)
			if c != nil {
				own, _ := c.flags(new(output.Format))
				flags.AddFlagSet(own)
			}
		}
	}
	switch {
	case awaited != nil:
		return flagValues(c, awaited)
	case strings.HasPrefix(current, "--") && strings.Contains(current, "="):
		name, _, _ := strings.Cut(current, "=")
		var words []string
		for _, value := range flagValues(c, flagWithValue(flags, name)) {
			words = append(words, name+"="+value)
		}
		return words
	case arguments > 0 && !strings.HasPrefix(current, "-"):
		return nil
	case strings.HasPrefix(current, "-"):
		return flagNames(flags)
	case c == nil || c.name == "help":
		return commandNames()
	}
	return c.words
}

// flagValues returns what a flag can be set to, if that is one of a few words.
func flagValues(c *command, flag *pflag.Flag) []string {
	switch {
	case flag == nil:
	case flag.Name == "format":
		return output.Names(c.formats)
	case flag.Name == "fail-on":
		return gate.Triggers
	}
	return nil
}

// flagWithValue returns the flag that word names, if the next word is its value.
func flagWithValue(flags *pflag.FlagSet, word string) *pflag.Flag {
	flag := flags.Lookup(strings.TrimPrefix(word, "--"))
	if len(word) == 2 {
		flag = flags.ShorthandLookup(word[1:])
	}
	if flag == nil || flag.NoOptDefVal != "" {
		return nil
	}
	return flag
}
