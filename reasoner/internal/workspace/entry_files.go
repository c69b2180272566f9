package workspace

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/opa/layout"
)

// This file hands files to ordinary OPA policies, and keeps them from being read as anything else.

// isRegoTest reports whether a file holds tests of ordinary Rego. They are never parsed, as they can be very large.
func isRegoTest(f *file, raw []byte) bool {
	const head = 64 << 10
	return layout.IsTestFile(f.path) && !ownPackage.Match(raw[:min(len(raw), head)])
}

// mayBeData reports whether a file has a name that OPA loads as data, and that does not say it holds facts.
func mayBeData(f *file) bool {
	return slices.Contains([]string{".json", ".yaml", ".yml"}, path.Ext(f.path)) && f.kind.isDocument() &&
		!strings.HasPrefix(strings.ToLower(path.Base(f.path)), "facts.")
}

// regoFiles returns what lies in some places. Only the files that may have entries have any by default.
func (s *Survey) regoFiles(places []string, mayHaveEntries []*file) layout.Files {
	files := layout.Files{Read: s.rawText}
	for _, place := range places {
		files.Roots = append(files.Roots, s.name(place))
	}
	for _, f := range s.files {
		switch {
		case !insideAny(f.path, places) && !slices.Equal(places, s.rootPaths):
			// Only the workspace as a whole also has what the setting sources adds.
		case f.test:
			files.Tests = append(files.Tests, f.Name)
		case f.kind == regoFile && f.text != "":
			module := s.stockModule(f)
			module.Helper = !slices.Contains(mayHaveEntries, f)
			files.Modules = append(files.Modules, module)
		case mayBeData(f) || f.kind.isDocument() && f.Format == "":
			files.Documents = append(files.Documents, f.Name)
		}
	}
	for _, e := range s.tests {
		files.Tests = append(files.Tests, s.name(e.path))
	}
	return files
}

// stockModule returns a file as OPA parses it: in either syntax, and with its text as it stands.
func (s *Survey) stockModule(f *file) layout.Module {
	module := layout.Module{File: f.Name, Text: f.text, Parsed: f.module.Parsed, Borrowed: f.vendored}
	if module.Parsed == nil {
		module.Parsed = f.module.older
	}
	if module.Parsed != nil && f.Sum == sha256.Sum256([]byte(f.text)) {
		return module
	}
	module.Parsed = nil
	if tooDeep(f.text, s.limits.Nesting) > 0 {
		module.Err = f.err
		return module
	}
	raw, err := s.rawText(f.Name)
	if err == nil {
		module.Parsed, err = opa.Parse(f.Name, strings.TrimPrefix(raw, "\ufeff"))
	}
	module.Err = err
	return module
}

// rawText returns a file's bytes. Proviso's own formats compose accents, but to OPA those are other strings.
func (s *Survey) rawText(name string) (string, error) {
	at := path.Join(s.dir, name)
	e := s.locate(at, ".", at)
	if e.err != nil {
		return "", facts.Errorf(facts.Source{File: name}, "%v", e.err)
	}
	raw, err := s.bytes(e)
	return string(raw), err
}

// opaInput returns a file as the input of an entry. A checkout with other line ends is no change.
func (s *Survey) opaInput(name string) File {
	input, known := s.opaInputs[name]
	if !known {
		content, _ := s.rawText(name) // The target keeps the error.
		input = File{Name: name, Sum: sha256.Sum256([]byte(strings.ReplaceAll(content, "\r\n", "\n")))}
		s.opaInputs[name] = input
	}
	return input
}

// claimForEntries takes the files of some entries out of the workspace's own.
func (g *grouping) claimForEntries(targets []*Target, ordinary []*file) {
	fed := map[string]bool{}
	for _, t := range targets {
		for _, input := range t.inputs {
			fed[input.Name] = true
		}
	}
	// A table of roles may have the shape of facts by chance. Beside other facts, it is taken for both.
	otherFacts := slices.ContainsFunc(g.files, func(f *file) bool {
		return isOwnFile(f) && !isStrayTable(f) && (!mayBeData(f) || !fed[f.Name] && f.err == nil)
	})
	for _, f := range g.files {
		isRego := slices.Contains(ordinary, f)
		switch {
		case isRego && fed[f.Name]:
			f.claimed = true
			if f.module.Parsed != nil {
				g.spare = append(g.spare, f.module)
			}
		case isRego && (layout.HasTests(f.module.Parsed) || layout.HasTests(f.module.older)):
			f.claimed = true
		case isRego && f.module.older != nil:
			f.leaveUnread(errUnapplied)
		case isStrayTable(f) && !otherFacts:
			f.leaveUnread(f.err)
		case !mayBeData(f) || isDeployed(f):
		case fed[f.Name]:
			f.claimed = f.err != nil || f.Format == "" || !otherFacts
		case f.err != nil && !otherFacts && (layout.IsBundleData(f.path) || f.Format == ""):
			f.leaveUnread(errUnusedData)
		}
	}
}

// isStrayTable reports whether a table that nobody named does not load. Beside a policy, it most often documents it.
func isStrayTable(f *file) bool { return f.Format == facts.FormatTable && f.err != nil && !f.named }

var errUnusedData = errors.New("no entry reads this data")

// FeedsUnchanged reports whether an entry reads a file that another survey left unread, with the same content.
// The file then only came into use, or went out of it.
func (s *Survey) FeedsUnchanged(u Unread) bool {
	s.layoutInUse.Lock()
	defer s.layoutInUse.Unlock()
	input, fed := s.opaInputs[u.Source.File]
	return fed && u.Kind == UnreadFile && input.Sum == u.Sum
}

// NoEntries returns the error for a question that only an OPA policy can take, where there is none.
func (s *Survey) NoEntries() error {
	if s.layout == nil {
		return errors.New("there is no ordinary Rego in the workspace, and so no entry; name its folder with -w")
	}
	s.layoutInUse.Lock()
	defer s.layoutInUse.Unlock()
	faults := []error{s.layout.NoEntries()}
	for _, module := range s.layout.Modules {
		faults = append(faults, module.Err)
	}
	return errors.Join(faults...)
}

// OnlyEntries returns the error for a question about users and roles, where the targets are OPA policies.
func OnlyEntries(names []string) error {
	return fmt.Errorf("this needs facts about users and roles, and there is only ordinary Rego, which decides on "+
		"an input: %s; ask it with `proviso can --input FILE`", wording.List(names, 10))
}

// UnparsedRego returns the fault of each file of ordinary Rego that does not parse, and that no entry reaches.
func (s *Survey) UnparsedRego() (faults []error) {
	if s.layout == nil {
		return nil
	}
	for _, module := range s.layout.Modules {
		if f := s.fileAt(path.Join(s.dir, module.File)); module.Err != nil && !f.claimed && !f.vendored {
			faults = append(faults, fmt.Errorf("not read: %w", module.Err))
		}
	}
	return faults
}

// entriesLeftOut returns the OPA policies as what is not read by a caller that takes one target of facts.
func (s *Survey) entriesLeftOut() (all []Unread) {
	for _, t := range s.Targets() {
		if t.Kind == OPATarget {
			why := "it is ordinary Rego that no policy imports, and decides on its own as the target " + t.Name
			all = append(all, Unread{Source: facts.Source{File: t.Source.File}, Why: why, BearsOnAccess: true})
		}
	}
	return all
}

// mayBeInAnyPackage reports whether a file is Rego so broken that there is no telling which entries reach it.
func (s *Survey) mayBeInAnyPackage(name string) bool {
	return s.layout != nil && slices.Contains(s.layout.Packageless, name)
}
