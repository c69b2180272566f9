package layout

import (
	"path"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

// This file mounts JSON and YAML as `opa eval -d ROOT` does: each file at the path of its folder below the root.

// mounted is the data of a program.
type mounted struct {
	document ast.Object
	files    []*opa.DataFile
	names    []string // of those files, and of the ones at fault
	unknown  []ast.Ref
	held     int // how many references lead to something
	err      error
}

type parsedDocument struct {
	*opa.Document
	text string
	err  error
}

func (l *Layout) document(name string) parsedDocument {
	parsed, known := l.documents[name]
	if !known {
		parsed.text, parsed.err = l.Read(name)
		if parsed.err == nil {
			parsed.Document, parsed.err = opa.ParseDocument(name, parsed.text)
		}
		l.documents[name] = parsed
	}
	return parsed
}

// IsBundleData reports whether a file has the name that a bundle gives its data.
func IsBundleData(name string) bool {
	return slices.Contains([]string{"data.json", "data.yaml", "data.yml"}, path.Base(name))
}

// dataOf mounts the data that a program reads. Inside one folder it has to guess where OPA is started: of the
// entry's folder and those above it, it takes the nearest under which the most references lead somewhere.
func (l *Layout) dataOf(found *Found) mounted {
	refs := dataRefs(found.reached)
	if len(refs) == 0 {
		return mounted{}
	}
	if len(l.Roots) > 1 {
		return l.mount(l.Roots, refs, found)
	}
	folder := path.Dir(found.first.File)
	if found.first.bundle != "" {
		folder = found.first.bundle
	}
	best := l.mount([]string{folder}, refs, found)
	for ; best.err == nil && len(best.unknown) > 0; folder = path.Dir(folder) {
		for _, root := range []string{folder, path.Join(folder, "data")} {
			other := l.mount([]string{root}, refs, found)
			if best.err == nil &&
				(other.err == nil && other.held > best.held || other.err != nil && best.files == nil) {
				best = other
			}
		}
		if l.isTop(folder) {
			break
		}
	}
	return best
}

// dataRefs returns the references into data that no rule answers by itself.
func dataRefs(reached []*definition) (refs []ast.Ref) {
	var rules []ast.Ref
	for _, d := range reached {
		for _, rule := range d.rules {
			rules = append(rules, rule.Ref().GroundPrefix())
		}
	}
	seen := map[string]bool{}
	for _, d := range reached {
		for _, ref := range d.used().refs {
			if !seen[ref.String()] && !slices.ContainsFunc(rules, ref.HasPrefix) {
				refs = append(refs, ref)
			}
			seen[ref.String()] = true
		}
	}
	return refs
}

// mount merges the files that some references read. If they clash, only data.json and data.yaml count.
func (l *Layout) mount(roots []string, refs []ast.Ref, found *Found) mounted {
	m := l.merge(roots, refs, found.first.bundle != "")
	if m.err != nil && found.first.bundle == "" {
		if bundled := l.merge(roots, refs, true); bundled.err == nil && bundled.files != nil && m.clashed {
			m = bundled
		}
	}
	for _, ref := range refs {
		root := l.unknownRoot(ref, m.files, found.reached)
		switch {
		case root == nil:
			m.held++
		case !slices.ContainsFunc(m.unknown, root.HasPrefix):
			m.unknown = slices.DeleteFunc(m.unknown, func(other ast.Ref) bool { return other.HasPrefix(root) })
			m.unknown = append(m.unknown, root)
		}
	}
	return m.mounted
}

type merged struct {
	mounted
	clashed bool
}

func (l *Layout) merge(roots []string, refs []ast.Ref, bundle bool) merged {
	m := merged{mounted: mounted{document: ast.NewObject()}}
	for _, name := range l.Documents {
		root := slices.IndexFunc(roots, func(root string) bool { return inside(name, root) })
		if root < 0 || bundle && !IsBundleData(name) && name != roots[root] {
			continue
		}
		file, err := l.dataFile(name, mountOf(name, roots[root]), refs)
		if file == nil && err == nil {
			continue
		}
		m.names = append(m.names, name)
		if err == nil {
			err = m.add(file)
			m.clashed = err != nil
		}
		if err != nil {
			m.err = err
			break
		}
	}
	return m
}

func mountOf(name, root string) []string {
	folder := path.Dir(name)
	if name == root || folder == root {
		return nil
	}
	return strings.Split(strings.TrimPrefix(folder, root+"/"), "/")
}

// dataFile returns a file if some references read it. Unless it is named as data, it keeps only what they read.
func (l *Layout) dataFile(name string, mount []string, refs []ast.Ref) (*opa.DataFile, error) {
	at := opa.DataRef(mount)
	refs = slices.DeleteFunc(slices.Clone(refs), func(ref ast.Ref) bool { return !overlaps(ref, at) })
	if len(refs) == 0 {
		return nil, nil
	}
	var keys []string
	whole := IsBundleData(name)
	for _, ref := range refs {
		if len(ref.StringPrefix()) > len(at) {
			keys = append(keys, opa.Keys(ref)[len(mount)])
		} else {
			whole = true
		}
	}
	parsed := l.document(name)
	if parsed.err != nil {
		if whole || slices.ContainsFunc(keys, func(key string) bool { return hasKey(parsed.text, key) }) {
			return nil, parsed.err
		}
		return nil, nil
	}
	object, isObject := parsed.Value.(ast.Object)
	switch {
	case whole && !isObject && len(mount) == 0 && IsBundleData(name):
		return nil, facts.Errorf(
			facts.Source{File: name},
			"data at the top has to be an object, and this is of type %s; "+
				"put it under a key, or in a folder",
			ast.ValueName(parsed.Value),
		)
	case whole && (isObject || len(mount) > 0):
		return &opa.DataFile{Document: parsed.Document, Mount: mount}, nil
	case !isObject:
		return nil, nil
	}
	read := ast.NewObject()
	for _, key := range keys {
		if value := object.Get(ast.StringTerm(key)); value != nil {
			read.Insert(ast.StringTerm(key), value)
		}
	}
	if read.Len() == 0 {
		return nil, nil
	}
	part := *parsed.Document
	part.Value = read
	return &opa.DataFile{Document: &part, Mount: mount}, nil
}

// hasKey reports whether a text that does not parse may have a key.
func hasKey(text, key string) bool {
	return strings.Contains(text, key+`"`) || strings.Contains(text, key+":") || strings.Contains(text, key+"'")
}

func (m *mounted) add(file *opa.DataFile) error {
	added, _ := opa.Put(nil, file.Mount, file.Value).(ast.Object)
	if both, ok := m.document.Merge(added); ok {
		m.document = both
		m.files = append(m.files, file)
		return nil
	}
	clash := clashOf(m.document, added)
	others := opa.Program{DataFiles: m.files}
	return facts.Errorf(file.Locate(clash[min(len(clash), len(file.Mount)):]),
		"%v is also given by %s, so OPA cannot load both; exclude one in proviso.yaml, or give each a target there",
		opa.DataRef(clash), others.Locate(opa.DataRef(clash)))
}

// clashOf returns a path at which both of two objects have something, and not both an object.
func clashOf(a, b ast.Object) []string {
	for _, key := range b.Keys() {
		if a.Get(key) == nil {
			continue
		}
		step := opa.Keys(ast.Ref{ast.DefaultRootDocument, key})
		first, firstIsObject := a.Get(key).Value.(ast.Object)
		second, secondIsObject := b.Get(key).Value.(ast.Object)
		if !firstIsObject || !secondIsObject {
			return step
		}
		if below := clashOf(first, second); below != nil {
			return append(step, below...)
		}
	}
	return nil
}
