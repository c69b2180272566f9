package opa

import (
	"errors"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/util"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// Document is a file of JSON or YAML.
type Document struct {
	Name  string
	Value ast.Value
	// places is built only when a proof cites the file. It is nil if that fails.
	places func() *tree.Node
}

// DataFile is a document with the path below data at which it is mounted.
type DataFile struct {
	*Document
	Mount []string
}

// ParseDocument reads a file as OPA does: as JSON or as YAML.
func ParseDocument(name, text string) (*Document, error) {
	unmarshal := util.Unmarshal
	if isJSON(name, text) {
		unmarshal = util.UnmarshalJSON
	}
	text = strings.TrimPrefix(text, "\ufeff")
	var plain any
	if err := unmarshal([]byte(text), &plain); err != nil {
		_, withPlace := parseTree(name, text)
		if _, ok := errors.AsType[*facts.Error](withPlace); ok {
			return nil, withPlace
		}
		return nil, facts.Errorf(facts.Source{File: name}, "OPA cannot read this: %v", err)
	}
	value, err := ast.InterfaceToValue(plain)
	if err != nil {
		return nil, facts.Errorf(facts.Source{File: name}, "OPA cannot read this: %v", err)
	}
	places := sync.OnceValue(func() *tree.Node {
		root, _ := parseTree(name, text) // Without it, a proof cites the file and no line.
		return root
	})
	return &Document{Name: name, Value: value, places: places}, nil
}

// isJSON goes by the name, or else by the first character: read as YAML, JSON with a slip in it means something else.
func isJSON(name, text string) bool {
	extension := path.Ext(name)
	start := strings.TrimLeft(text, "\ufeff \t\r\n")
	bracketed := strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[")
	return extension == ".json" || extension != ".yaml" && extension != ".yml" && bracketed
}

// ParseJSON reads one value. Numbers keep every digit.
func ParseJSON(text []byte) (ast.Value, error) {
	var plain any
	if err := util.UnmarshalJSON(text, &plain); err != nil {
		return nil, err
	}
	return ast.InterfaceToValue(plain)
}

func parseTree(name, text string) (*tree.Node, error) {
	if isJSON(name, text) {
		return tree.JSON(name, text, tree.Limits{})
	}
	roots, err := tree.YAML(name, text, tree.Limits{})
	if len(roots) == 0 {
		return nil, err
	}
	return roots[0], err
}

// Locate returns the line of the value at a path, or of as much of the path as is there.
func (d *Document) Locate(keys []string) facts.Source {
	at := facts.Source{File: d.Name}
	node := d.places()
	for _, key := range keys {
		if node == nil {
			break
		}
		pair := slices.IndexFunc(node.Pairs, func(pair tree.Pair) bool { return pair.Key.Text == key })
		position, err := strconv.Atoi(key)
		switch {
		case pair >= 0:
			at = node.Pairs[pair].Key.Source
			node = node.Pairs[pair].Value
		case err == nil && position >= 0 && position < len(node.Items):
			node = node.Items[position]
			at = node.Source
		default:
			return at
		}
	}
	return at
}

// Holds reports whether the file has a value at a path below data.
func (f *DataFile) Holds(keys []string) bool {
	return startsWith(keys, f.Mount) && Find(f.Value, keys[len(f.Mount):]) != nil
}

// Locate returns the file and line of a value in the data, or nothing if no file has it.
func (p *Program) Locate(ref ast.Ref) facts.Source {
	keys := Keys(ref)
	for _, file := range p.DataFiles {
		if file.Holds(keys) {
			return file.Locate(keys[len(file.Mount):])
		}
	}
	return facts.Source{}
}
