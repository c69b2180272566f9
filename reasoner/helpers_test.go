package reasoner_test

import (
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"strings"
	"testing"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/rego"
)

// TestMain makes the property tests quick, unless a flag says otherwise.
func TestMain(m *testing.M) {
	_ = flag.Set("rapid.checks", "40")
	os.Exit(m.Run())
}

// files is a workspace: the text of each file, by name.
type files map[string]string

func (f files) with(more files) files {
	all := maps.Clone(f)
	maps.Copy(all, more)
	maps.DeleteFunc(all, func(_, text string) bool { return text == "" })
	return all
}

func (f files) load(t *testing.T, options ...reasoner.Option) *reasoner.Reasoner {
	t.Helper()
	r, err := reasoner.Load(mapFS(f), options...)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func finance(t *testing.T) files {
	t.Helper()
	all := files{}
	err := fs.WalkDir(rego.Finance(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			var text []byte
			text, err = fs.ReadFile(rego.Finance(), name)
			all[name] = string(text)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// written returns a policy whose custom block has the given lines. Its rules start at line 5 plus their number.
func written(name, rules string, custom ...string) string {
	text := "# METADATA\n# custom:\n"
	for _, line := range custom {
		text += "#   " + line + "\n"
	}
	if len(custom) == 0 {
		text = "\n\n"
	}
	return fmt.Sprintf("%spackage policies.%s\nimport data.proviso.rbac\n%s\n", text, name, rules)
}

// ask reads "user action object", and takes the context as pairs.
func ask(sentence string, context ...any) reasoner.Request {
	words := strings.Fields(sentence)
	r := reasoner.Request{User: words[0], Action: words[1], Object: words[2]}
	for i := 0; i < len(context); i += 2 {
		if r.Context == nil {
			r.Context = map[string]any{}
		}
		r.Context[context[i].(string)] = context[i+1]
	}
	return r
}

const office = `
users:
  ann: {roles: [manager], attributes: {level: 3}}
  bob: {roles: [clerk], attributes: {level: 1}}
roles:
  manager: {inherits: [clerk], permissions: {loans: [approve]}}
  clerk: {permissions: {"reports/*": [read]}}
`

const (
	governsLoans = "governs: {loans: [approve]}"
	readsAmount  = "context: {amount: number}"
)
