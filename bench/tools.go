package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/open-policy-agent/opa/v1/version"
)

// tools holds the paths of the commands, each empty until it is built.
type tools struct{ proviso, casbin, meter, opa string }

func (b *bench) buildTools(ctx context.Context, withOPA bool) error {
	bin := filepath.Join(b.dir, "bin")
	if b.tools.proviso == "" {
		fmt.Fprintln(b.log, "building the commands")
		if err := install(ctx, ".", bin, "./cmd/casbin", "./cmd/meter"); err != nil {
			return err
		}
		// Built in its own module, Proviso has the dependencies that it is released with.
		if err := install(ctx, "..", bin, "./cmd/proviso"); err != nil {
			return err
		}
		b.tools = tools{
			proviso: filepath.Join(bin, "proviso"),
			casbin:  filepath.Join(bin, "casbin"),
			meter:   filepath.Join(bin, "meter"),
		}
	}
	if !withOPA || b.tools.opa != "" {
		return nil
	}
	var err error
	b.tools.opa, err = b.findOPA(ctx, bin)
	return err
}

// findOPA returns the stock command, in the version that is linked as a library.
func (b *bench) findOPA(ctx context.Context, bin string) (string, error) {
	given := os.Getenv("PROVISO_OPA")
	if given == "" {
		fmt.Fprintln(b.log, "building opa; set PROVISO_OPA to use one that you have")
		return filepath.Join(bin, "opa"), install(ctx, ".", bin, "github.com/open-policy-agent/opa@v"+version.Version)
	}
	path, err := exec.LookPath(given)
	if err != nil {
		return "", fmt.Errorf("PROVISO_OPA: %w", err)
	}
	said, err := exec.CommandContext(ctx, path, "version").Output()
	if err != nil {
		return "", fmt.Errorf("PROVISO_OPA: %w", err)
	}
	if line, _, _ := strings.Cut(string(said), "\n"); strings.TrimSpace(line) != "Version: "+version.Version {
		return "", fmt.Errorf("PROVISO_OPA says %q; name OPA %s, or unset it to have that built", line, version.Version)
	}
	return filepath.Abs(path)
}

func install(ctx context.Context, dir, bin string, packages ...string) error {
	cmd := exec.CommandContext(ctx, "go", append([]string{"install"}, packages...)...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "GOBIN="+bin, "CGO_ENABLED=0") // As releases are built.
	if said, err := cmd.CombinedOutput(); err != nil {
		names := strings.Join(packages, " ")
		return fmt.Errorf("go install %s (run the benchmark in its own folder): %w\n%s", names, err, said)
	}
	return nil
}
