package html_test

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"

	"github.com/proviso/proviso/cmd/internal/output/html"
	"github.com/proviso/proviso/internal/testkit/browsertest"
	"github.com/proviso/proviso/reasoner"
)

func load(t *testing.T, fsys fs.FS) *reasoner.Reasoner {
	t.Helper()
	r, err := reasoner.Load(fsys)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// files takes names and contents in turn.
func files(list ...string) fs.FS {
	fsys := fstest.MapFS{}
	for ; len(list) > 0; list = list[2:] {
		fsys[list[0]] = &fstest.MapFile{Data: []byte(list[1])}
	}
	return fsys
}

func company(t *testing.T) html.Input {
	t.Helper()
	return html.Input{
		Workspace: load(t, os.DirFS("../../../../testdata/company/new")), Title: "company", Version: "(devel)",
		Base: load(t, os.DirFS("../../../../testdata/company/old")), BaseName: "main",
	}
}

func corpus(t *testing.T, name string) html.Input {
	t.Helper()
	root := os.Getenv("PROVISO_CORPUS")
	if root == "" {
		t.Skip("set PROVISO_CORPUS to the public data")
	}
	return html.Input{Workspace: load(t, os.DirFS(filepath.Join(root, name, "workspace"))), Title: name}
}

func write(t *testing.T, in html.Input) []byte {
	t.Helper()
	var page bytes.Buffer
	if err := html.Write(t.Context(), &page, in); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

type page struct {
	*browsertest.Page
	t    *testing.T
	size int
}

// open shows a report, and fails the test if the page ever complains or asks for anything but itself.
func open(t *testing.T, in html.Input) page {
	t.Helper()
	browser := browsertest.Start(t)
	content := write(t, in)
	file := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(file, content, 0o600); err != nil {
		t.Fatal(err)
	}
	address := (&url.URL{Scheme: "file", Path: file}).String()
	browser.Open(address)
	browser.Wait(`!document.getElementById('loading')`)
	t.Cleanup(func() {
		equal(t, "requests", []string{address}, browser.Requests)
		equal(t, "complaints", nil, browser.Complaints)
	})
	return page{browser, t, len(content)}
}

func equal[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func js(value any) string {
	encoded, _ := json.Marshal(value)
	return string(encoded)
}

// texts returns what the reader sees in each element that matches, on one line.
func (p page) texts(selector string) []string {
	p.t.Helper()
	return browsertest.Eval[[]string](
		p.Page,
		`[...document.querySelectorAll(`+js(
			selector,
		)+`)].map(e => (e.innerText ?? e.textContent).replace(/\s+/g, ' ').trim())`,
	)
}

func (p page) wantText(selector string, parts ...string) {
	p.t.Helper()
	got := strings.Join(p.texts(selector), "\n")
	for _, part := range parts {
		if !strings.Contains(got, part) {
			p.t.Errorf("%s lacks %q:\n%s", selector, part, got)
		}
	}
}

// search finds something by keyboard alone, and waits for the view with that title.
func (p page) search(query, title string) {
	p.t.Helper()
	p.Press("/")
	p.Type(query)
	p.Press("Enter")
	p.Wait(`document.getElementById('roles-title').textContent === ` + js(title))
}

// showAll presses every "Show more" in the view until there is none.
func (p page) showAll() {
	p.t.Helper()
	browsertest.Eval[any](p.Page, `for (let b; b = document.querySelector('#focus .more button');) b.click()`)
}

// wantTidyGraph fails if two boxes overlap, or a label runs out of its box.
func (p page) wantTidyGraph() {
	p.t.Helper()
	equal(p.t, "faults in the layout", []string{}, browsertest.Eval[[]string](p.Page, `{
		const boxes = [...document.querySelectorAll('.node')].map(n => ({
			name: n.textContent, box: n.querySelector('rect').getBBox(), label: n.querySelector('text').getBBox(),
		}));
		const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width &&
			a.y < b.y + b.height && b.y < a.y + a.height;
		boxes.filter(a => a.label.width > a.box.width || boxes.some(b => a !== b && meet(a.box, b.box)))
			.map(a => a.name);
	}`))
}
