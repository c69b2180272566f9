package render

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/proviso/proviso/reasoner/facts"
)

// template runs Helm on a scratch copy, which has no links and holds nothing but the plan's inputs.
func (c *chart) template() ([]Object, error) {
	scratch, err := os.MkdirTemp("", "proviso-chart-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }() // What is left is the system's to clear.
	arguments, err := c.copyTo(scratch)
	if err != nil {
		return nil, err
	}
	output, err := c.runHelm(scratch, arguments)
	if err != nil {
		return nil, err
	}
	return c.split(output), nil
}

// copyTo writes the chart and its values, and returns Helm's arguments.
func (c *chart) copyTo(scratch string) ([]string, error) {
	root, err := os.OpenRoot(scratch)
	if err != nil {
		return nil, err
	}
	defer func() { _ = root.Close() }() // Each write has reported its own error.
	left := c.planner.limits.Bytes
	write := func(name string, from Values) (err error) {
		content := []byte(from.Text)
		if from.File != "" {
			if content, err = c.planner.files.Read(from.File); err != nil {
				return err
			}
		}
		left -= int64(len(content))
		if left < 0 {
			return fmt.Errorf("the chart is larger than %d bytes; raise the limit on file size", c.planner.limits.Bytes)
		}
		return errors.Join(root.MkdirAll(path.Dir(name), 0o700), root.WriteFile(name, content, 0o600))
	}
	for name, source := range c.files {
		if err := write(path.Join("chart", name), Values{File: source}); err != nil {
			return nil, err
		}
	}
	// A schema may refer to a URL or to any file, which Helm would load. Helm installs whatever is in crds/.
	arguments := []string{"template", "--skip-schema-validation", "--include-crds"}
	for i, values := range c.release.Values {
		name := fmt.Sprintf("values-%d.yaml", i)
		if err := write(name, values); err != nil {
			return nil, err
		}
		arguments = append(arguments, "--values="+name)
	}
	for _, setting := range c.release.Set {
		arguments = append(arguments, "--set="+setting)
	}
	for _, setting := range c.release.SetString {
		arguments = append(arguments, "--set-string="+setting)
	}
	if c.release.Namespace != "" {
		arguments = append(arguments, "--namespace="+c.release.Namespace)
	}
	arguments = append(arguments, "--")
	if c.release.Name != "" {
		arguments = append(arguments, c.release.Name)
	}
	return append(arguments, "./chart"), nil
}

// helmEnvironment hides the user's plugins, repositories and clusters. The rest stays, as a version manager needs it.
func helmEnvironment(scratch string) []string {
	environment := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "HELM_") || strings.HasPrefix(variable, "KUBE")
	})
	places := []string{"HELM_CACHE_HOME", "HELM_CONFIG_HOME", "HELM_DATA_HOME", "HELM_PLUGINS", "KUBECONFIG"}
	for _, name := range places {
		environment = append(environment, name+"="+filepath.Join(scratch, "absent", name))
	}
	return append(environment, "HELM_NO_PLUGINS=1")
}

func (c *chart) runHelm(scratch string, arguments []string) (string, error) {
	const (
		mostMemory   = 4 << 30
		mostMessages = 64 << 10
	)
	limits := c.planner.limits
	ctx, cancel := context.WithTimeout(context.Background(), limits.Time)
	defer cancel()
	output := &boundedBuffer{left: limits.Bytes, full: cancel}
	messages := &boundedBuffer{left: mostMessages, full: func() {}}
	cmd := exec.CommandContext(ctx, c.helm, arguments...)
	cmd.Dir = scratch
	cmd.Env = helmEnvironment(scratch)
	cmd.Stdout = output
	cmd.Stderr = messages
	cmd.WaitDelay = time.Second
	// Helm may take as much memory as this process may.
	err := runWithin(cmd, min(debug.SetMemoryLimit(-1), mostMemory))
	switch {
	case output.left < 0:
		return "", fmt.Errorf("it renders more than %d bytes; raise the limit on file size", limits.Bytes)
	case err == nil:
		return output.content.String(), nil
	case ctx.Err() != nil:
		return "", limits.timeError()
	case errors.Is(err, errMemory):
		return "", err
	}
	message, _, _ := strings.Cut(messages.content.String(), "\nUse --debug")
	if _, cause, ok := strings.Cut(message, "Error: "); ok {
		message = cause
	} else {
		message = err.Error()
	}
	return "", fmt.Errorf("helm template fails: %s; if it needs values, give them under targets in proviso.yaml",
		oneLine(strings.ReplaceAll(message, scratch, "")))
}

var errMemory = errors.New("helm needs too much memory for it; raise --max-memory")

// boundedBuffer drops what is written past its limit.
type boundedBuffer struct {
	content bytes.Buffer
	left    int64
	full    func()
}

func (b *boundedBuffer) Write(p []byte) (int, error) {
	b.left -= int64(len(p))
	if b.left < 0 {
		b.full()
		return len(p), nil
	}
	return b.content.Write(p)
}

// documentStart is what Helm prints before each document.
var documentStart = regexp.MustCompile(`(?m)^---\n# Source: (.*)\n`)

func (c *chart) split(output string) (objects []Object) {
	var edits []string
	for _, values := range slices.Backward(c.release.Values) {
		if values.File != "" {
			edits = append(edits, values.File)
		}
	}
	edits = slices.Concat(c.moreEdits, edits, []string{path.Join(c.plan.Folder, "values.yaml")})
	sources := newSources(c.planner.files, edits)
	printed := ""
	add := func(text string) {
		if strings.TrimSpace(text) == "" {
			return
		}
		template, exact := c.templateOf(printed)
		cite := func(int) facts.Source { return facts.Source{File: template} }
		if exact {
			cite = sources.citeTemplate(text, template)
		}
		objects = append(objects, Object{Text: text, Cite: cite})
	}
	start := 0
	for _, match := range documentStart.FindAllStringSubmatchIndex(output, -1) {
		add(output[start:match[0]])
		printed = output[match[2]:match[3]]
		start = match[1]
	}
	add(output[start:])
	return objects
}
