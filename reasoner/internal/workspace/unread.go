package workspace

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"slices"
	"strings"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/document"
)

const whyMarked = "it speaks of roles or users, in no format that Proviso reads; " +
	"if it grants nothing, exclude it in proviso.yaml"

// UnreadKind says what it is that was not read.
type UnreadKind uint8

// The kinds of [Unread].
const (
	UnreadFile     UnreadKind = iota
	UnreadEmpty               // a file with nothing in it but comments
	UnreadVendored            // a file under vendor/, node_modules/ or testdata/
	UnreadPart                // some objects in a file of manifests, or some rules of a helper
	UnreadSource              // a base or chart outside the repository, which the file refers to
	UnreadInput               // a file that feeds a target which is not rendered
	UnreadModule              // a submodule whose files are not there
)

// Unread is a file, or a part of one, that no target has read.
type Unread struct {
	Kind          UnreadKind
	Source        facts.Source
	Why           string
	BearsOnAccess bool
	// OnlyIfChanged is set for an [UnreadSource] that is worth no warning as it stands.
	OnlyIfChanged bool
	// Target is set for [UnreadInput].
	Target string
	// Sum identifies what was not read. It is zero for [UnreadModule].
	Sum [32]byte
}

// Notice words what was not read.
func (u Unread) Notice() facts.Notice {
	return facts.Notice{Source: u.Source, Message: "not read: " + u.Why, Unread: true}
}

// UnreadInputs returns the files that feed a target, as they count when it cannot be read.
func (t *Target) UnreadInputs(why string) (all []Unread) {
	for _, f := range t.OwnFiles() {
		all = append(all, UnreadInputOf(t.Name, f, why))
	}
	return all
}

// UnreadInputOf returns one file that feeds a target which cannot be read.
func UnreadInputOf(target string, f File, why string) Unread {
	at := facts.Source{File: f.Name}
	return Unread{Kind: UnreadInput, Source: at, Why: why, BearsOnAccess: true, Target: target, Sum: f.Sum}
}

// PassedOver returns the files that the survey came across and left unread. It reads nothing more.
func (s *Survey) PassedOver() []Unread {
	all := slices.Concat(s.leftOut, s.unrendered)
	for _, f := range s.files {
		if f.unread != nil && !f.claimed {
			all = append(all, *f.unread)
		}
	}
	return SortUnread(all)
}

// Unread returns [Survey.PassedOver], and what else may bear on access: in the folders that the walk skips,
// in files of other formats, and inside manifests. It leaves out what the settings exclude.
func (s *Survey) Unread() []Unread {
	// Of two entries for one file, the first is kept.
	all := slices.Concat(s.vendoredDeployments(), s.PassedOver())
	leftOut := func(at string) bool { return withFolders(at, s.leavesOut) }
	for _, e := range s.skipped {
		all = append(all, s.search(e, leftOut, "")...)
	}
	for _, f := range s.files {
		all = append(all, s.unreadParts(f)...)
	}
	fed := map[string]bool{}
	for _, t := range s.targets {
		for _, input := range t.inputs {
			feeds := !t.OnRequest || t.Kind == OPATarget && !slices.Contains(t.embedded, input.Name)
			fed[input.Name] = fed[input.Name] || feeds
		}
	}
	for _, u := range s.unrendered {
		fed[u.Source.File] = true
	}
	// A file that feeds a target is read, or is unread as an input of that target.
	all = slices.DeleteFunc(all, func(u Unread) bool { return u.Kind <= UnreadVendored && fed[u.Source.File] })
	return s.withoutIgnored(SortUnread(all))
}

// SortUnread sorts by file, and keeps one entry of each kind for each file.
func SortUnread(all []Unread) []Unread {
	order := func(a, b Unread) int {
		return cmp.Or(strings.Compare(a.Source.File, b.Source.File), cmp.Compare(a.Kind, b.Kind))
	}
	slices.SortStableFunc(all, order)
	return slices.CompactFunc(all, func(a, b Unread) bool { return order(a, b) == 0 })
}

// leaveUnread takes a file out of the workspace, and keeps the reason.
func (f *file) leaveUnread(why error) {
	fault := f.placed(why)
	u := &Unread{Source: fault.Source, Why: fault.Message, BearsOnAccess: bearsOnAccess(f.path, f.text), Sum: f.Sum}
	if f.text != "" {
		u.Sum = sha256.Sum256([]byte(f.text))
	}
	switch {
	case f.vendored:
		u.Kind = UnreadVendored
	case errors.Is(why, document.ErrUnrecognised) && u.BearsOnAccess:
		u.Why = whyMarked
	case errors.Is(why, errEmptyFile):
		u.Kind = UnreadEmpty
	}
	refers := refersOutside(f.text)
	*f = file{entry: f.entry, File: File{Name: f.Name, Sum: f.Sum}, kind: f.kind, unread: u, refers: refers}
	f.err = nil
}
