// Package analysistest loads small workspaces for the tests of package analysis and of those that build on it.
package analysistest

import (
	"testing"
	"testing/fstest"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/policy"
	"github.com/proviso/proviso/reasoner/internal/rbac"
	"github.com/proviso/proviso/reasoner/internal/workspace"
)

// Files is the text of each file of a workspace, by name.
type Files map[string]string

// Load returns the decider of a workspace.
func (f Files) Load(t *testing.T) *decide.Decider {
	t.Helper()
	decider, _ := f.LoadWithSettings(t)
	return decider
}

// LoadWithSettings also returns the settings, of which a decider holds only a part.
func (f Files) LoadWithSettings(t *testing.T) (*decide.Decider, *workspace.Settings) {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, text := range f {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	limits := workspace.Limits{}.WithDefaults()
	contents, err := workspace.Read(fsys, workspace.Options{Limits: limits})
	if err != nil {
		t.Fatal(err)
	}
	state, err := facts.NewState(contents.Facts...)
	if err != nil {
		t.Fatal(err)
	}
	var modules []policy.Module
	for _, m := range contents.Modules {
		modules = append(modules, policy.Module{File: m.File, Text: m.Text, Parsed: m.Parsed})
	}
	policies, err := policy.Load(modules)
	if err != nil {
		t.Fatal(err)
	}
	settings := decide.Settings{RBAC: contents.Settings.RBAC, TimeLimit: limits.Evaluation}
	return decide.New(rbac.New(state), policies, settings), &contents.Settings
}

// Policy returns a policy that governs approving loans. Each of custom is one more line of its metadata.
func Policy(id, rules string, custom ...string) string {
	text := "# METADATA\n# custom:\n#   id: " + id + "\n#   governs: {loans: [approve]}\n"
	for _, line := range custom {
		text += "#   " + line + "\n"
	}
	return text + "package policies." + id + "\nimport data.proviso.rbac\n" + rules + "\n"
}

// LoadWithFault returns the decider of a workspace whose formulas come from the policies of another.
// For the rest of the test, what then disagrees with OPA is reported as it is to users.
func (f Files) LoadWithFault(t *testing.T, formulas Files) *decide.Decider {
	t.Helper()
	decide.PanicOnFault = false
	t.Cleanup(func() { decide.PanicOnFault = true })
	decider := f.Load(t)
	decider.Engine = formulas.Load(t).Engine
	return decider
}
