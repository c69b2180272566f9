// Package layout finds the programs in a repository of ordinary Rego: the entries, and for each the rules and
// the data that it reaches.
//
// A repository seldom says how OPA is started on it, and often holds examples, tests and several deployments
// side by side. So nothing is loaded whole. From an entry, references lead to rules and to files of data,
// and only those make up its program. Files that OPA could not load together are kept apart.
package layout

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

// Files is the part of a repository that OPA would be given. All names are relative to one folder.
type Files struct {
	Modules   []Module
	Documents []string // files of JSON and YAML
	Tests     []string
	// Roots are the folders and files that were named, as each would be after `opa eval -d`.
	Roots []string
	// Read returns the text of any file.
	Read func(name string) (string, error)
}

// Module is a file of Rego.
type Module struct {
	File, Text string
	// Parsed is nil if the file does not parse, and then Err says why.
	Parsed *ast.Module
	Err    error
	// Helper is set for a module that entries may reach, but that has none by default.
	Helper bool
	// Borrowed is set for a module that counts only if no other has its package, as in a folder of test data.
	Borrowed bool
}

// Layout is an index of files. It is not safe for concurrent use.
type Layout struct {
	Files
	// Packageless names the modules whose package cannot be read.
	Packageless []string

	definitions []*definition
	byPackage   map[string][]*unit
	bundles     map[string]string // by folder, the nearest folder at or above it that has a .manifest
	documents   map[string]parsedDocument
}

// unit is a module with what it defines.
type unit struct {
	Module
	pkg         ast.Ref
	bundle      string
	definitions map[string]*definition
}

// New indexes files.
func New(files Files) *Layout {
	l := &Layout{
		Files:     files,
		byPackage: map[string][]*unit{},
		bundles:   map[string]string{},
		documents: map[string]parsedDocument{},
	}
	for _, module := range files.Modules {
		u := &unit{Module: module, pkg: packageOf(module), definitions: map[string]*definition{}}
		if u.pkg == nil {
			l.Packageless = append(l.Packageless, u.File)
			continue
		}
		u.bundle = l.bundleOf(path.Dir(u.File))
		l.byPackage[u.pkg.String()] = append(l.byPackage[u.pkg.String()], u)
		l.definitions = append(l.definitions, u.define()...)
	}
	l.definitions = slices.DeleteFunc(l.definitions, func(d *definition) bool {
		siblings := l.byPackage[d.pkg.String()]
		shadowed := d.Borrowed && slices.ContainsFunc(siblings, func(u *unit) bool { return !u.Borrowed })
		if shadowed {
			delete(d.definitions, d.name)
		}
		return shadowed
	})
	return l
}

var packageClause = regexp.MustCompile(`(?m)^[ \t]*package[ \t]+[^\s#;]+`)

// PackageClause returns the start of the line of Rego that names its package, or "".
func PackageClause(text string) string { return packageClause.FindString(text) }

// packageOf returns the package of a module, also of one that does not parse. It may be nil.
func packageOf(module Module) ast.Ref {
	parsed := module.Parsed
	if parsed == nil {
		parsed, _ = opa.Parse(module.File, PackageClause(module.Text))
	}
	if parsed == nil {
		return nil
	}
	return parsed.Package.Path
}

// bundleOf returns the folder of the bundle that a folder is in, or "".
func (l *Layout) bundleOf(folder string) string {
	bundle, known := l.bundles[folder]
	if known {
		return bundle
	}
	if _, err := l.Read(path.Join(folder, ".manifest")); err == nil {
		bundle = folder
	} else if !l.isTop(folder) {
		bundle = l.bundleOf(path.Dir(folder))
	}
	l.bundles[folder] = bundle
	return bundle
}

func (l *Layout) isTop(folder string) bool {
	return folder == "." || path.Base(folder) == ".." || slices.Contains(l.Roots, folder)
}

func inside(name, folder string) bool {
	return name == folder || strings.HasPrefix(name, folder+"/") || folder == "." && !strings.HasPrefix(name, "../")
}

// nearness counts the steps that the paths of two files share. A file is nearest to itself.
func nearness(a, b string) int {
	first := strings.Split(a, "/")
	second := strings.Split(b, "/")
	shared := 0
	for shared < min(len(first), len(second)) && first[shared] == second[shared] {
		shared++
	}
	return shared
}

// commonFolder returns the deepest folder that holds some files.
func commonFolder(files []string) string {
	folder := path.Dir(files[0])
	for _, file := range files {
		for folder != "." && !inside(file, folder) {
			folder = path.Dir(folder)
		}
	}
	return folder
}
