package encode

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
)

func TestEscapes(t *testing.T) {
	for _, c := range [][2]string{
		{escapeFormula("=1+1") + escapeFormula("a;@b") + escapeFormula("a-b"), "'=1+1a;'@ba-b"},
		{
			CanCommand(reasoner.Request{
				User:      "o'neil",
				Action:    "get",
				Object:    "a/*",
				Namespace: "web",
				Context:   map[string]any{"a": map[string]any{"b": 1}},
			}),
			`proviso can 'o'\''neil' get 'a/*' -n web --context a.b=1`,
		},
		{
			CanCommand(reasoner.Request{User: "-w", Action: "a", Object: "o", Roles: []string{"r"}}),
			"proviso can --as r -- -w a o",
		},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestShellReadsAWordBack(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("needs bash")
	}
	for _, word := range []string{"", "a b", "$HOME", "*", "it's", "a\nb'\\", "\x1b[0m", "~", "zoë\u202e"} {
		got, err := exec.CommandContext(t.Context(), "bash", "-c", "printf '[%s]' "+ShellWord(word)).Output()
		if err != nil || string(got) != "["+word+"]" {
			t.Errorf("%q came back as %q, %v", word, got, err)
		}
	}
}

func TestJSONIsSafeAndLossless(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.String().Draw(t, "name")
		var out strings.Builder
		var back string
		if err := JSONLine(&out, name); err != nil {
			t.Fatal(err)
		}
		line := strings.TrimSuffix(out.String(), "\n")
		if err := json.Unmarshal([]byte(line), &back); err != nil || back != name || wording.Safe(line) != line {
			t.Fatalf("%q is written %q and read as %q, %v", name, line, back, err)
		}
	})
}
