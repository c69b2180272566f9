package layout

import (
	"path"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
)

// addSchemas finds what METADATA says of an entry's input. Only what covers every rule of the entry counts,
// and a schema whose file is not in the repository narrows nothing.
func (l *Layout) addSchemas(found *Found) error {
	for _, annotations := range l.annotationsOver(found) {
		for _, declared := range annotations.Schemas {
			overridden := func(s opa.Schema) bool { return s.Path.Equal(declared.Path) }
			if !declared.Path.HasPrefix(ast.InputRootRef) || slices.ContainsFunc(found.Schemas, overridden) {
				continue
			}
			schema := opa.Schema{Path: declared.Path, Source: opa.Place(annotations.Location)}
			if declared.Definition != nil {
				schema.Definition, _ = ast.InterfaceToValue(*declared.Definition) // It was read from YAML.
			} else if name := l.schemaFile(declared.Schema, found.first.File); name != "" {
				found.Files = append(found.Files, name)
				parsed := l.document(name)
				if parsed.err != nil {
					return parsed.err
				}
				schema.Definition = parsed.Value
				schema.Source = parsed.Locate(nil)
			}
			if schema.Definition != nil {
				found.Schemas = append(found.Schemas, schema)
			}
		}
	}
	return nil
}

// annotationsOver returns the METADATA that applies to an entry, the most specific first.
func (l *Layout) annotationsOver(found *Found) (all []*ast.Annotations) {
	bodies := 0
	for _, d := range found.reached {
		for _, rule := range d.rules {
			if overlaps(found.Ref, d.path) && !rule.Default {
				bodies++
			}
		}
	}
	for _, module := range l.Modules {
		near := slices.Contains(found.Files, module.File) || inside(found.first.File, path.Dir(module.File))
		if module.Parsed == nil || !near {
			continue
		}
		for _, a := range module.Parsed.Annotations {
			target := a.GetTargetPath()
			covers := a.Scope == "subpackages" || a.Scope == "document" || a.Scope == "rule" && bodies == 1 ||
				a.Scope == "package" && target.Equal(found.first.pkg)
			if covers && len(a.Schemas) > 0 && found.Ref.HasPrefix(target) {
				all = append(all, a)
			}
		}
	}
	slices.SortStableFunc(
		all,
		func(a, b *ast.Annotations) int { return len(b.GetTargetPath()) - len(a.GetTargetPath()) },
	)
	return all
}

// schemaFile returns the file that `opa eval -s FOLDER` would take for a name such as schema.input: the nearest
// of that name in a folder of schemas. A file elsewhere is more likely a sample of the input.
func (l *Layout) schemaFile(name ast.Ref, from string) (nearest string) {
	if len(name) < 2 {
		return ""
	}
	for _, document := range l.Documents {
		stem := "/" + strings.TrimSuffix(document, path.Ext(document))
		folder, named := strings.CutSuffix(stem, "/"+path.Join(opa.Keys(name)...))
		if named && strings.Contains(path.Base(folder), "schema") &&
			(nearest == "" || nearness(from, document) > nearness(from, nearest)) {
			nearest = document
		}
	}
	return nearest
}
