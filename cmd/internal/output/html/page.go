package html

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/proviso/proviso/cmd/internal/output/encode"
	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

//go:embed assets
var assets embed.FS

// page is what page.html is filled with.
type page struct {
	*results
	Policy string // the Content-Security-Policy
	Style  template.CSS
	Script template.JS
	Views  []targetView
}

func writePage(w io.Writer, found *results, views []targetView) error {
	layout, err := template.New("page").Funcs(template.FuncMap{
		"safe": wording.Safe, "plural": wording.Plural, "fold": wording.List, "tone": tone, "place": place,
		"can": func(request *reasoner.Request) string { return encode.CanCommand(*request) },
	}).Parse(joined("assets/page.html"))
	if err != nil {
		return err
	}
	style := joined("assets/*.css")
	script := "'use strict';\n" + joined("assets/*.js") + "start();\n"
	policy := fmt.Sprintf("default-src 'none'; style-src '%s'; script-src '%s'; base-uri 'none'; form-action 'none'; "+
		"require-trusted-types-for 'script'; trusted-types 'none'", digest(style), digest(script))
	return layout.Execute(w, page{found, policy, template.CSS(style), template.JS(script), views})
}

// joined returns the assets that match a pattern, by name. Browsers hash a script after
// dropping its carriage returns, which a checkout on Windows may have added.
func joined(pattern string) string {
	names, _ := fs.Glob(assets, pattern)
	var all strings.Builder
	for _, name := range names {
		content, _ := assets.ReadFile(name)
		all.Write(bytes.ReplaceAll(content, []byte("\r"), nil))
	}
	return all.String()
}

func digest(content string) string {
	sum := sha256.Sum256([]byte(content))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}

func pack(m *model) (string, error) {
	var packed bytes.Buffer
	compressed := gzip.NewWriter(&packed)
	err := errors.Join(json.NewEncoder(compressed).Encode(m), compressed.Close())
	return base64.StdEncoding.EncodeToString(packed.Bytes()), err
}

// Size counts what the workspace holds.
func (r *results) Size() string {
	state := r.Workspace.Facts()
	return strings.Join([]string{
		wording.Plural(len(state.Names(facts.Users)), "user"),
		wording.Plural(len(state.Names(facts.Roles)), "role"),
		wording.Plural(len(r.Workspace.Policies()), "written policy"),
		wording.Plural(len(r.Listing.Access), "line") + " of access",
	}, " · ")
}

// ExternalRoles returns the roles that are held and whose permissions are not known.
func (p page) ExternalRoles() []string {
	var roles []string
	for _, view := range p.Views {
		for _, held := range view.Listing.External {
			roles = append(roles, held.Role)
		}
	}
	slices.Sort(roles)
	return slices.Compact(roles)
}

// findingsShown is how many findings stand open, unless more than that are errors.
const findingsShown = 8

// Findings returns those that stand open, and the lesser ones that are folded away.
func (p page) Findings() [2][]reasoner.Finding {
	var parts [2][]reasoner.Finding
	for i, f := range p.Check.Findings {
		if i < findingsShown || f.Level == reasoner.LevelError {
			parts[0] = append(parts[0], f)
		} else {
			parts[1] = append(parts[1], f)
		}
	}
	return parts
}
