package workspace

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"path"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/facts/document"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// The values of [File.Format].
const (
	formatRego       = "rego"
	formatPolicy     = "policy"
	formatHelper     = "helper"
	formatYAML       = "yaml"
	formatJSON       = "json"
	formatTable      = "table"
	formatWorkbook   = "xlsx"
	formatKubernetes = "kubernetes"
	formatCasbin     = "casbin"
	formatSettings   = "settings"
)

// file is one file on its way to being read. Its Format stays empty if it is not used.
type file struct {
	entry
	File
	text    string // kept for the formats whose files are read together
	model   bool   // a Casbin model, not a policy
	module  Module
	facts   []facts.Fact
	notices []facts.Notice
}

func (f *file) errorf(format string, args ...any) error {
	return facts.Errorf(facts.Source{File: f.Name}, format, args...)
}

// unused says why a file holds nothing to read.
type unused string

func (u unused) Error() string { return string(u) }

func (f *file) parse(raw []byte, limits Limits) {
	f.Sum = sha256.Sum256(raw)
	kind := extension(f.path)
	if kind == misnamed && f.named {
		kind = textFile
	}
	err := f.parseAs(kind, raw, limits)
	if _, ok := errors.AsType[unused](err); !ok && !errors.Is(err, document.ErrUnrecognised) && !errors.Is(err, table.ErrUnrecognised) {
		f.err = err
		if f.Format != "" && f.Format != formatWorkbook && text.Guessed(raw) {
			f.notices = append(f.notices, facts.Notice{Source: facts.Source{File: f.Name}, Message: "not UTF-8, so read as Windows-1252; save it as UTF-8 to be sure of its accents"})
		}
		return
	}
	f.Format = ""
	fault, placed := errors.AsType[*facts.Error](err)
	if !placed {
		fault = &facts.Error{Source: facts.Source{File: f.Name}, Message: err.Error()}
	}
	switch {
	case f.named:
		f.err = fault
	case kind != textFile && kind != modelFile && !strings.HasPrefix(path.Base(f.path), "."):
		f.notices = []facts.Notice{{Source: fault.Source, Message: "not read: " + fault.Message}}
	}
}

func (f *file) parseAs(kind promise, raw []byte, limits Limits) (err error) {
	zipped := strings.HasPrefix(string(raw[:min(len(raw), 4)]), "PK\x03\x04")
	switch {
	case kind == settingsFile:
		f.Format = formatSettings
		return nil
	case kind == misnamed:
		return unused("its name ends in .txt; if an editor added that, remove it")
	case kind == hiddenSettings:
		return f.errorf("settings under this name would not apply; rename the file to proviso.yaml")
	case kind == unsupported:
		return unused("this format is not supported; save it as CSV, .xlsx, YAML or JSON, without compression")
	case zipped || kind == workbookFile && !strings.HasPrefix(string(raw[:min(len(raw), 8)]), "version "):
		return f.parseWorkbook(raw, limits)
	}
	content, err := text.Decode(raw)
	if err != nil {
		err = facts.InFile(f.Name, err)
		if f.named || kind != textFile && kind != modelFile || casbin.IsModel(string(raw)) {
			return err
		}
		return f.passOver(err)
	}
	if kind == unknown || kind == textFile && f.named {
		kind = sniff(content)
	}
	switch kind {
	case regoFile:
		return f.parseRego(content, limits)
	case yamlFile, jsonFile:
		return f.parseDocument(kind, content, limits)
	}
	f.model = kind != tableFile && casbin.IsModel(content)
	if f.model || kind != modelFile && casbin.IsPolicy(content) {
		f.Format = formatCasbin
		f.text = content
		return nil
	}
	if kind == modelFile {
		return unused("it is not a Casbin model")
	}
	return f.parseTable(kind, content)
}

func (f *file) parseTable(kind promise, content string) (err error) {
	f.Format = formatTable
	f.facts, f.notices, err = table.Read(f.Name, content)
	first, _, _ := strings.Cut(strings.TrimSpace(content), "\n")
	switch foreign := errors.Is(err, table.ErrUnrecognised); {
	case foreign && kind == tableFile && casbin.MayBePolicy(content):
		f.Format = formatCasbin
		f.text = content
		return nil
	case !foreign && err != nil && kind == textFile && !titled(first):
		return f.passOver(err)
	}
	return err
}

// passOver turns an error into a notice, for what is probably prose or another tool's settings.
func (f *file) passOver(err error) error {
	f.Format = ""
	if fault, ok := errors.AsType[*facts.Error](err); ok {
		f.notices = []facts.Notice{{Source: fault.Source, Message: "not read: " + fault.Message}}
	}
	return nil
}

func (f *file) parseDocument(kind promise, content string, limits Limits) (err error) {
	switch {
	case strings.TrimSpace(content) == "":
		return unused("the file is empty")
	case f.named && casbin.IsPolicy(content):
		f.Format = formatCasbin
		f.text = content
	case kubernetes.Recognize(content):
		f.Format = formatKubernetes
		f.text = content
	case kind == jsonFile || strings.HasPrefix(strings.TrimSpace(content), "{") && json.Valid([]byte(content)):
		f.Format = formatJSON
		f.facts, err = document.JSON(f.Name, content, limits.document())
	default:
		f.Format = formatYAML
		f.facts, err = document.YAML(f.Name, content, limits.document())
	}
	// Standard input goes by a YAML name, whatever it holds.
	if f.named && errors.Is(err, document.ErrUnrecognised) {
		if rows, notices, tableErr := table.Read(f.Name, content); !errors.Is(tableErr, table.ErrUnrecognised) {
			f.Format = formatTable
			f.facts = rows
			f.notices = notices
			err = tableErr
		}
	}
	return err
}

func (f *file) parseWorkbook(raw []byte, limits Limits) (err error) {
	// The library trusts the indexes in a workbook, which anyone can have written.
	defer func() {
		if recover() != nil {
			err = f.errorf("the workbook is damaged; open it and save it again, or save it as CSV")
		}
	}()
	f.Format = formatWorkbook
	f.facts, f.notices, err = table.ReadWorkbook(f.Name, raw, limits.FileBytes)
	return err
}
