package layout

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/internal/opa"
)

var (
	decisionName = regexp.MustCompile(
		`^(?:is_?)?(?i:allow|allowed|authz|authori[sz]ed?|permit|permitted|deny|denied|violations?)$`)
	// A name like these is an entry only in a package that has none of the above.
	looseName = regexp.MustCompile(`^(?:allow|deny|violation)(?:_|[A-Z])|_(?:allow|allowed|authori[sz]ed)$`)
)

// Entries returns the programs of the rules that are marked as entry points and, outside the folders of those,
// of the rules that are named like allow or deny and that no other such rule uses.
// If broken is set, a file that does not parse may have one too.
func (l *Layout) Entries(broken bool) []*Found {
	marked := l.programsOf(l.marked())
	var named []ast.Ref
	for _, d := range l.definitions {
		besideMarked := func(found *Found) bool { return inside(d.File, commonFolder(found.Files)) }
		if l.namedAsEntry(d) && (broken || d.Parsed != nil) && !slices.ContainsFunc(marked, besideMarked) {
			named = append(named, d.path)
		}
	}
	candidates := l.programsOf(named)
	all := slices.Concat(marked, candidates)
	entries := marked
	for _, found := range candidates {
		covers := func(other *Found) bool {
			// Two rules that reach each other do not compile, and one of them has to say so.
			uses := !other.Ref.Equal(found.Ref) && !slices.Contains(found.reached, other.first)
			// A deny that is written as "not allow" does not take the place of that allow.
			uses = uses && (found.Denies() || !other.Denies())
			return (uses || slices.Contains(marked, other)) && slices.Contains(other.reached, found.first)
		}
		if !slices.ContainsFunc(all, covers) {
			entries = append(entries, found)
		}
	}
	return entries
}

func (l *Layout) programsOf(entries []ast.Ref) (all []*Found) {
	slices.SortFunc(entries, func(a, b ast.Ref) int { return a.Compare(b) })
	for _, entry := range slices.CompactFunc(entries, func(a, b ast.Ref) bool { return a.Equal(b) }) {
		all = append(all, l.Programs(entry)...)
	}
	return all
}

func (u *unit) hasEntries() bool {
	return !u.Helper && !u.Borrowed && !strings.HasSuffix(u.pkg.String(), "_test")
}

// marked returns the entry points of METADATA. For a package that has a rule named like allow, it is that rule.
func (l *Layout) marked() (entries []ast.Ref) {
	for _, units := range l.byPackage {
		for _, u := range units {
			if u.Parsed == nil || !u.hasEntries() {
				continue
			}
			for _, annotations := range u.Parsed.Annotations {
				if annotations.Entrypoint {
					entries = append(entries, l.markedBy(u, annotations.GetTargetPath())...)
				}
			}
		}
	}
	return entries
}

func (l *Layout) markedBy(u *unit, target ast.Ref) []ast.Ref {
	isFunction := func(d *definition) bool { return target.HasPrefix(d.path) && d.isFunction() }
	if slices.ContainsFunc(l.definitions, isFunction) {
		return nil
	}
	for _, d := range l.definitions {
		if target.Equal(u.pkg) && d.pkg.Equal(u.pkg) && d.name == "allow" && !d.isFunction() {
			return []ast.Ref{d.path}
		}
	}
	return []ast.Ref{target}
}

func (d *definition) isFunction() bool { return len(d.rules) > 0 && len(d.rules[0].Head.Args) > 0 }

func (l *Layout) namedAsEntry(d *definition) bool {
	if !d.hasEntries() || d.isFunction() {
		return false
	}
	if decisionName.MatchString(d.name) {
		return true
	}
	hasBetter := func(other *definition) bool { return decisionName.MatchString(other.name) && other.pkg.Equal(d.pkg) }
	return looseName.MatchString(d.name) && !slices.ContainsFunc(d.rules, isConstant) &&
		!slices.ContainsFunc(l.definitions, hasBetter)
}

// Resolve reads an entry as a user writes it: data.authz.allow, authz.allow, authz/allow, or allow if only one
// package has such a rule. It does not check that there is such a rule.
func (l *Layout) Resolve(spelled string) (ast.Ref, error) {
	var ref ast.Ref
	if strings.Contains(spelled, "/") && !strings.Contains(spelled, "[") {
		trimmed := strings.TrimPrefix(strings.TrimPrefix(strings.Trim(spelled, "/"), "v1/data/"), "data/")
		ref = opa.DataRef(strings.Split(trimmed, "/"))
	} else {
		ref, _ = ast.ParseRef("data." + strings.TrimPrefix(spelled, "data."))
	}
	if strings.HasPrefix(spelled, "data[") {
		ref, _ = ast.ParseRef(spelled)
	}
	if len(ref) < 2 || !ref.IsGround() {
		return nil, fmt.Errorf(
			"the entry %q is no reference to a rule, such as data.authz.allow%s",
			spelled,
			l.choices(),
		)
	}
	var sameName []ast.Ref
	for _, d := range l.definitions {
		if overlaps(ref, d.path) {
			return ref, nil
		}
		if d.name == spelled &&
			!slices.ContainsFunc(sameName, func(other ast.Ref) bool { return other.Equal(d.path) }) {
			sameName = append(sameName, d.path)
		}
	}
	if len(sameName) == 1 {
		return sameName[0], nil
	}
	return ref, nil
}

// NoSuchEntry returns the error for an entry that has no program.
func (l *Layout) NoSuchEntry(entry ast.Ref) error {
	var rules []string
	for _, d := range l.definitions {
		if d.Parsed != nil && !d.isFunction() {
			rules = append(rules, d.path.String())
		}
	}
	hint := strings.TrimSuffix(wording.Hint(entry.String(), rules), "?")
	if hint != "" {
		return fmt.Errorf("there is no rule %v%s?%s", entry, hint, strings.Replace(l.choices(), "; the", " The", 1))
	}
	return fmt.Errorf("there is no rule %v%s", entry, l.choices())
}

// NoEntries returns the error for Rego that has no entry by default.
func (l *Layout) NoEntries() error {
	return fmt.Errorf("no rule is marked as an entrypoint or named like allow, so name the one that decides "+
		"with --entry, or as the entry of a target in proviso.yaml%s", l.choices())
}

// choices returns the end of a message that lists the entries or, without any, the rules that could be one.
func (l *Layout) choices() string {
	const listed = 12
	var names []string
	for _, found := range l.Entries(false) {
		names = append(names, found.Name)
	}
	if len(names) > 0 {
		return "; the entries are " + wording.List(names, listed)
	}
	used := map[string]bool{}
	for _, d := range l.definitions {
		if d.hasEntries() && !isTestRule(d.name) {
			for _, other := range l.reach(d.path, nil) {
				used[other.path.String()] = used[other.path.String()] || !other.path.Equal(d.path)
			}
		}
	}
	for _, d := range l.definitions {
		isUsed, seen := used[d.path.String()]
		if seen && !isUsed && d.Parsed != nil && !d.isFunction() && !slices.Contains(names, d.path.String()) {
			names = append(names, d.path.String())
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "; the rules that no other uses are " + wording.List(names, listed)
}
