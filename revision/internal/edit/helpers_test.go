package edit

import (
	"io/fs"
	"path"
	"strings"
	"testing/fstest"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/facts/table"
)

type files = map[string]string

// failer is what testing.T and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// In these tests a "workbook" is a table that the editor is told it cannot edit.
var formats = map[string]string{".yaml": "yaml", ".json": "json", ".rego": "rego", ".csv": "table", ".xlsx": "xlsx"}

// read loads every file with the real reader for its extension.
func read(fsys fs.FS) (Workspace, error) {
	w := Workspace{FS: fsys, Dir: ".", Load: func(fsys fs.FS) (*facts.State, error) {
		w, err := read(fsys)
		return w.State, err
	}}
	var lists [][]facts.Fact
	var modules []*ast.Module
	err := fs.WalkDir(fsys, ".", func(name string, _ fs.DirEntry, err error) error {
		file := File{Name: name, Format: formats[path.Ext(name)]}
		if err != nil || file.Format == "" {
			return err
		}
		raw, err := fs.ReadFile(fsys, name)
		if err != nil {
			return err
		}
		content, err := text.Decode(raw)
		var list []facts.Fact
		switch {
		case err != nil:
		case file.Format == "yaml":
			list, err = document.YAML(name, content, document.Limits{})
		case file.Format == "json":
			list, err = document.JSON(name, content, document.Limits{})
		case strings.HasPrefix(content, "package policies"):
			file.Format = "policy"
		case file.Format == "rego":
			var module *ast.Module
			module, err = ast.ParseModule(name, content)
			modules = append(modules, module)
		default:
			list, _, err = table.Read(name, content)
		}
		w.Files = append(w.Files, file)
		lists = append(lists, list)
		return err
	})
	if err != nil {
		return w, err
	}
	list, err := document.Rego(modules, nil, document.Limits{})
	if err == nil {
		w.State, err = facts.NewState(append(lists, list)...)
	}
	return w, err
}

func load(t failer, contents files) Workspace {
	t.Helper()
	fsys := fstest.MapFS{}
	for name, content := range contents {
		fsys[name] = &fstest.MapFile{Data: []byte(content)}
	}
	w, err := read(fsys)
	if err != nil {
		t.Fatalf("%v\nin %s", err, contents)
	}
	return w
}

// steps reads "+ fact; - fact".
func steps(t failer, list string) (e Edit) {
	t.Helper()
	for step := range strings.SplitSeq(list, "; ") {
		f, err := facts.Parse(step[1:])
		if err != nil {
			t.Fatalf("%s: %v", step, err)
		}
		if step[0] == '+' {
			e.Add = append(e.Add, f)
		} else {
			e.Remove = append(e.Remove, f)
		}
	}
	return e
}

func changed(plan *Plan) files {
	contents := files{}
	for _, file := range plan.Files {
		contents[file.Name] = string(file.New)
	}
	return contents
}
