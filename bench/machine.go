package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
)

// describe says what is measured, and on what.
func (b *bench) describe(ctx context.Context) string {
	module := func(path string) string { return ask(ctx, "go", "list", "-m", "-f", "{{.Version}}", path) }
	processor, memory := hardware(ctx)
	text := fmt.Sprintf("- Hardware: %s, %d cores, %s of memory, %s/%s.\n",
		processor, runtime.GOMAXPROCS(0), memory, runtime.GOOS, runtime.GOARCH)
	text += fmt.Sprintf("- Versions: Proviso %s, %s, cedar-go %s, Casbin %s, OPA %s.\n",
		ask(ctx, "git", "describe", "--tags", "--always", "--dirty"),
		runtime.Version(),
		module("github.com/cedar-policy/cedar-go"),
		module("github.com/casbin/casbin/v2"),
		module("github.com/open-policy-agent/opa"))
	if b.quick {
		text += "- This is a quick run, which checks the answers. Its figures mean nothing.\n"
	}
	return text
}

const unknown = "unknown"

func hardware(ctx context.Context) (processor, memory string) {
	processor = field("/proc/cpuinfo", "model name")
	memory = field("/proc/meminfo", "MemTotal")
	unit := 1024.0
	if runtime.GOOS == "darwin" {
		processor = ask(ctx, "sysctl", "-n", "machdep.cpu.brand_string")
		memory = ask(ctx, "sysctl", "-n", "hw.memsize")
		unit = 1
	}
	var size float64
	if _, err := fmt.Sscan(memory, &size); err != nil {
		return processor, "an unknown amount"
	}
	return processor, fmt.Sprintf("%.0f GiB", size*unit/(1<<30))
}

// field returns the first value of a key in a file of "key: value" lines.
func field(path, key string) string {
	text, _ := os.ReadFile(path)
	for line := range strings.Lines(string(text)) {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == key {
			return strings.TrimSpace(value)
		}
	}
	return unknown
}

func ask(ctx context.Context, command string, args ...string) string {
	said, err := exec.CommandContext(ctx, command, args...).Output()
	if err != nil {
		return unknown
	}
	return strings.TrimSpace(string(said))
}
