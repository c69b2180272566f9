package workspace

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/facts/table"
)

func isJSON(f *file) bool {
	return f.kind == jsonFile || strings.HasPrefix(strings.TrimSpace(f.text), "{") && json.Valid([]byte(f.text))
}

func readJSON(f *file, limits Limits) (err error) {
	f.facts, err = document.JSON(f.Name, f.text, limits.document())
	return retryAsTable(f, err)
}

func readYAML(f *file, limits Limits) (err error) {
	f.facts, err = document.YAML(f.Name, f.text, limits.document())
	return retryAsTable(f, err)
}

// retryAsTable is for standard input, which goes by a YAML name whatever it holds.
func retryAsTable(f *file, documentErr error) error {
	if !f.named || !errors.Is(documentErr, document.ErrUnrecognised) {
		return documentErr
	}
	rows, notices, err := table.Read(f.Name, f.text)
	if errors.Is(err, table.ErrUnrecognised) {
		return documentErr
	}
	f.Format = facts.FormatTable
	f.facts = rows
	f.notices = notices
	return err
}
