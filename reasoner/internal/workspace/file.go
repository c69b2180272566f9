package workspace

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"path"
	"slices"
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

// promise is what a file's name says about it. The content has the last word.
type promise uint8

const (
	unknown promise = iota
	settingsFile
	regoFile
	yamlFile
	jsonFile
	tableFile
	workbookFile
	textFile    // mostly prose, but Excel saves Unicode tables so
	modelFile   // mostly another tool's settings
	unsupported // data that has to be converted first
)

var promises = map[string]promise{
	".rego": regoFile, ".yaml": yamlFile, ".yml": yamlFile, ".json": jsonFile,
	".csv": tableFile, ".tsv": tableFile, ".tab": tableFile, ".xlsx": workbookFile, ".xlsm": workbookFile,
	".txt": textFile, ".conf": modelFile,
	".xls": unsupported, ".xlsb": unsupported, ".ods": unsupported, ".numbers": unsupported, ".jsonc": unsupported, ".json5": unsupported,
}

func extension(p string) promise {
	name := strings.ToLower(path.Base(p))
	if slices.Contains(settingsNames, name) {
		return settingsFile
	}
	if packed, ok := strings.CutSuffix(name, ".gz"); ok && promises[path.Ext(packed)] != unknown {
		return unsupported
	}
	return promises[path.Ext(name)]
}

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
	err := f.parseAs(kind, raw, limits)
	if _, ok := errors.AsType[unused](err); !ok && !errors.Is(err, document.ErrUnrecognised) && !errors.Is(err, table.ErrUnrecognised) {
		if f.err = err; f.Format != "" && f.Format != formatWorkbook && text.Guessed(raw) {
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
	case kind == unsupported:
		return unused("this format is not supported; save it as CSV, .xlsx, YAML or JSON, without compression")
	case zipped || kind == workbookFile && !strings.HasPrefix(string(raw[:min(len(raw), 8)]), "version "):
		return f.parseWorkbook(raw, limits)
	}
	content, err := text.Decode(f.Name, raw)
	if err != nil {
		return f.undecodable(kind, raw, err)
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
	if f.model = kind != tableFile && casbin.IsModel(content); f.model || kind != modelFile && casbin.IsPolicy(content) {
		f.Format, f.text = formatCasbin, content
		return nil
	}
	if kind == modelFile {
		return unused("it is not a Casbin model")
	}
	f.Format = formatTable
	f.facts, f.notices, err = table.Read(f.Name, content)
	if first, _, _ := strings.Cut(strings.TrimSpace(content), "\n"); kind == textFile && err != nil && !titled(first) {
		return table.ErrUnrecognised
	}
	return err
}

// titled reports whether a line is the header of a table, which in prose a later line may seem to be.
func titled(line string) bool {
	_, _, err := table.Read("", line)
	return err == nil
}

// undecodable lets prose and other tools' settings pass, but not in silence.
func (f *file) undecodable(kind promise, raw []byte, err error) error {
	if f.named || kind != textFile && kind != modelFile || casbin.IsModel(string(raw)) {
		return err
	}
	if fault, ok := errors.AsType[*facts.Error](err); ok {
		f.notices = []facts.Notice{{Source: fault.Source, Message: "not read: " + fault.Message}}
	}
	return nil
}

// sniff finds the format of a named file whose name does not tell it.
func sniff(content string) promise {
	first, _, _ := strings.Cut(strings.TrimSpace(content), "\n")
	switch {
	case packageLine.MatchString(content):
		return regoFile
	case casbin.IsModel(content):
		return modelFile
	case casbin.IsPolicy(content) || titled(first) || !strings.Contains(content, ":"):
		return tableFile
	}
	return yamlFile
}

func (f *file) parseDocument(kind promise, content string, limits Limits) (err error) {
	switch {
	case strings.TrimSpace(content) == "":
		return unused("the file is empty")
	case kubernetes.Recognize(content):
		f.Format, f.text = formatKubernetes, content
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
			f.Format, f.facts, f.notices, err = formatTable, rows, notices, tableErr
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
