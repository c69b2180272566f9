package workspace

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/casbin"
	"github.com/proviso/proviso/reasoner/facts/kubernetes"
)

// The reasons for which no reader gets a file.
var (
	errMisnamed    = errors.New("its name ends in .txt; if an editor added that, remove it")
	errUnsupported = errors.New(
		"this format is not supported; save it as CSV, .xlsx, YAML or JSON, without compression")
	errEmptyFile = errors.New("the file is empty")
	errNoModel   = errors.New("it is not a Casbin model")
	errNoFormat  = errors.New("it is in no format that Proviso reads")
)

// recognize finds the format of a file, without reading its facts.
func (f *file) recognize(raw []byte, limits Limits) {
	f.test = isRegoTest(f, raw)
	if f.test {
		return
	}
	f.Sum = sha256.Sum256(raw)
	f.kind = kindOf(f.path)
	if f.named && (f.kind == misnamedFile || f.kind == textFile) {
		f.kind = unknownKind
	}
	switch f.kind {
	case misnamedFile:
		f.text = string(raw) // Its marks tell whether it may bear on access.
		f.skip(errMisnamed)
	case unsupportedFile:
		if strings.HasPrefix(path.Ext(f.path), ".json") {
			f.text = string(raw)
		}
		f.skip(errUnsupported)
	case hiddenSettingsFile:
		f.err = f.errorf("settings under this name would not apply; rename the file to proviso.yaml")
	default:
		if !f.recognizeBytes(raw) && f.decode(raw) {
			f.recognizeText(limits)
		}
		f.guessedEncoding = f.Format != facts.FormatWorkbook && text.Guessed(raw)
	}
}

func (f *file) recognizeBytes(raw []byte) bool {
	for _, r := range readers {
		if r.recognizesBytes != nil && r.recognizesBytes(f, raw) {
			f.Format = r.format
			f.raw = raw
			return true
		}
	}
	return false
}

// decode sets the file's text, and reports whether it has one.
func (f *file) decode(raw []byte) bool {
	content, err := text.Decode(raw)
	err = facts.InFile(f.Name, err)
	switch {
	case err == nil:
		f.text = content
	case f.kind.oftenForeign() && !f.named && !casbin.IsModel(string(raw)):
		f.leaveUnread(err)
	case f.kind.isDocument() && !f.named && isForeignText(f.path, raw):
		f.leaveUnread(err)
	default:
		f.err = err
		f.unreadable = !bytes.Contains(raw, []byte("<<<<<<<"))
	}
	return err == nil
}

// isForeignText reports whether bytes that do not decode are legible enough to be plainly about something else.
func isForeignText(name string, raw []byte) bool {
	legible := !bytes.Contains(raw, []byte{0}) && !bytes.HasPrefix(raw, []byte("version "))
	return legible && !bearsOnAccess(name, strings.ReplaceAll(string(raw), "\r", "\n"))
}

func isTemplate(f *file, limits Limits) bool {
	return !onlySchemas(f.text) && kubernetes.IsTemplate(f.text) && !meantAsFacts(f, limits)
}

// isBlank reports whether a document has nothing in it but comments.
func isBlank(content string) bool {
	for line := range strings.Lines(content) {
		line = strings.TrimSpace(line)
		if line != "" && line != "---" && line[0] != '#' {
			return false
		}
	}
	return true
}

func (f *file) recognizeText(limits Limits) {
	if f.kind == unknownKind {
		f.kind = kindOfText(f.text)
	}
	switch {
	case f.kind == regoFile:
		// The package decides the format of Rego, so it is parsed this early.
		f.module, f.err = parseModule(f.Name, f.text, limits)
		if f.err != nil {
			return
		}
	case f.kind.isDocument() && isBlank(f.text):
		f.skip(errEmptyFile)
		return
	case f.kind.isDocument() && !f.named && isTemplate(f, limits):
		inserts := kubernetes.InsertsObjects(f.text)
		f.leaveUnread(errTemplate)
		f.unread.BearsOnAccess = f.unread.BearsOnAccess || inserts && !strings.HasPrefix(f.Name, ".")
		return
	case f.kind.isDocument() && f.named && casbin.IsPolicy(f.text):
		f.kind = tableFile // Standard input goes by a YAML name, whatever it holds.
	}
	for _, r := range readers {
		if r.recognizesBytes == nil && slices.Contains(r.kinds, f.kind) && (r.recognizes == nil || r.recognizes(f)) {
			f.Format = r.format
			return
		}
	}
	if f.kind == confFile {
		f.skip(errNoModel)
	} else {
		f.skip(errNoFormat)
	}
}
