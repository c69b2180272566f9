package edit

import (
	"crypto/sha256"
	"io/fs"
	"path"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
)

// editor edits the facts of one file. Between two flushes, its caller only adds,
// only removes or only changes.
type editor interface {
	fit(f facts.Fact) fit
	add(f facts.Fact) error
	remove(f facts.Fact) error
	change(old, fresh facts.Fact) (changed bool, err error)
	flush() *page
}

var syntaxes = map[string]syntax{
	facts.FormatYAML: yamlSyntax,
	facts.FormatJSON: jsonSyntax,
	facts.FormatRego: regoSyntax,
}

// source is a file on its way from the old text to the new.
type source struct {
	File
	raw []byte // nil for a new file

	original, text string
	form           text.Form
	editor         editor // nil until needed, and again after each edit
}

func (s *source) editable() bool {
	return reasoner.File{Name: s.Name, Format: s.Format}.Editable()
}

func (p *planner) readFiles() error {
	seen := map[string]bool{} // a link may bring one file in twice
	for _, file := range p.Files {
		name := realName(p.FS, path.Join(p.Dir, file.Name))
		if seen[name] {
			continue
		}
		raw, err := fs.ReadFile(p.FS, name)
		if err != nil {
			return err
		}
		if file.Sum != [32]byte{} && file.Sum != sha256.Sum256(raw) {
			return changedError(file.Name)
		}
		s := &source{File: file, raw: append([]byte{}, raw...)}
		if s.editable() {
			if s.text, s.form, err = text.Open(raw); err != nil {
				return facts.InFile(file.Name, err)
			}
			s.original = s.text
		}
		seen[name] = true
		p.sources = append(p.sources, s)
	}
	return nil
}

func (s *source) open() (e editor, err error) {
	switch {
	case s.editor != nil:
		return s.editor, nil
	case s.Format == facts.FormatTable:
		e, err = newSheet(newPage(s.Name, s.text))
	default:
		e, err = newDoc(newPage(s.Name, s.text), syntaxes[s.Format])
	}
	if err == nil {
		s.editor = e
	}
	return e, err
}

func (s *source) flush() {
	if s.editor == nil {
		return
	}
	if p := s.editor.flush(); len(p.splices) > 0 {
		s.text = p.apply(s.text, s.form.LineEnd)
		s.editor = nil
	}
}

func (s *source) result(dir string) (FileChange, error) {
	change := FileChange{Name: path.Join(dir, s.Name), Old: s.raw, New: s.raw}
	if s.text != s.original {
		var err error
		if change.New, err = s.form.Encode(s.text); err != nil {
			return change, facts.Errorf(facts.Source{File: s.Name}, "%v", err)
		}
	}
	return change, nil
}
