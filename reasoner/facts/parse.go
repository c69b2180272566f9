package facts

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/internal/wording"
)

// Parse reads one fact as [Fact.String] spells it, and returns it in its
// [Fact.Canonical] form, without a source. A comment may follow, after "#".
func Parse(text string) (Fact, error) {
	predicate, rest, ok := strings.Cut(text, "(")
	if !ok {
		return Fact{}, fmt.Errorf("%q is not a fact; write one such as holds(lisa, admin)", strings.TrimSpace(text))
	}
	kind, s, err := lookUp(strings.TrimSpace(predicate))
	if err != nil {
		return Fact{}, err
	}
	p := parser{rest: rest}
	f := Fact{Kind: kind}
	if (kind == Holds || kind == Member) && p.take(GroupPrefix) {
		f.Kind = map[Kind]Kind{Holds: GroupHolds, Member: GroupMember}[kind]
	}
	if err := p.arguments(&f, s); err != nil {
		return Fact{}, fmt.Errorf("%w; write %s", err, s.usage())
	}
	if s.predicate == inDepartment.predicate {
		f.Value = Encode(f.Name)
		f.Name = department
	}
	if err := p.suffix(&f); err != nil {
		return Fact{}, err
	}
	return f.Canonical()
}

func lookUp(predicate string) (Kind, spelling, error) {
	if predicate == inDepartment.predicate {
		return UserAttribute, inDepartment, nil
	}
	known := []string{inDepartment.predicate}
	for kind := IsUser; kind <= Expects; kind++ {
		s := spellings[kind]
		if s.predicate == predicate {
			return kind, s, nil
		}
		if !slices.Contains(known, s.predicate) {
			known = append(known, s.predicate)
		}
	}
	hint := wording.Hint(predicate, known)
	if hint == "" {
		hint = "; the kinds are " + strings.Join(known, ", ")
	}
	return 0, spelling{}, fmt.Errorf("unknown kind of fact %q%s", predicate, hint)
}

func (s spelling) usage() string {
	args := slices.Clone(s.names)
	if s.value != "" {
		args = append(args, s.value)
	}
	if s.namespace {
		args[len(args)-1] += "[, NAMESPACE]"
	}
	return s.predicate + "(" + strings.Join(args, ", ") + ")"
}

// parser consumes the text of a fact from the left.
type parser struct{ rest string }

func (p *parser) take(token string) (ok bool) {
	p.rest, ok = strings.CutPrefix(strings.TrimSpace(p.rest), token)
	return ok
}

func (p *parser) unexpected(wanted string) error {
	if p.rest == "" {
		return fmt.Errorf("%s is missing", wanted)
	}
	return fmt.Errorf("expected %s before %.20q", wanted, p.rest)
}

func (p *parser) arguments(f *Fact, s spelling) (err error) {
	fields := f.nameFields()
	for i, label := range s.names {
		if i > 0 && !p.take(",") {
			return p.unexpected("a comma and " + label)
		}
		if *fields[i], err = p.name(label); err != nil {
			return err
		}
	}
	if s.namespace && p.take(",") {
		if f.Namespace, err = p.name("NAMESPACE"); err != nil {
			return err
		}
	}
	if s.value != "" {
		if len(s.names) > 0 && !p.take(",") {
			return p.unexpected("a comma and " + s.value)
		}
		value, length, err := decodeValue(p.rest)
		if err != nil {
			return fmt.Errorf("%s must be JSON, with text in double quotes: %w", s.value, err)
		}
		f.Value = Encode(value)
		p.rest = p.rest[length:]
	}
	if !p.take(")") {
		return p.unexpected(`")"`)
	}
	return nil
}

func (p *parser) name(label string) (string, error) {
	p.rest = strings.TrimSpace(p.rest)
	if strings.HasPrefix(p.rest, `"`) {
		quoted, err := strconv.QuotedPrefix(p.rest)
		if err != nil {
			return "", fmt.Errorf("%s lacks its closing quote, or has a wrong escape", label)
		}
		name, err := strconv.Unquote(quoted)
		if err != nil || name == "" || strings.ContainsRune(name, 0) || !utf8.ValidString(name) ||
			!utf8.ValidString(quoted) {
			return "", fmt.Errorf("%s is empty or not text", label)
		}
		p.rest = p.rest[len(quoted):]
		return text.Name(name), nil
	}
	end := strings.IndexAny(p.rest+")", ",)")
	name := text.Name(strings.TrimSpace(p.rest[:end]))
	if name == "" {
		return "", p.unexpected(label)
	}
	if Quote(name) != name {
		return "", fmt.Errorf("%s needs double quotes, as in %s", label, Quote(name))
	}
	p.rest = p.rest[end:]
	return name, nil
}

// suffix reads what follows the closing parenthesis.
func (p *parser) suffix(f *Fact) (err error) {
	p.rest, _, _ = strings.Cut(p.rest, "#")
	if p.take("by ") {
		if f.ObjectSyntax, err = p.syntax(); err != nil {
			return err
		}
		p.take(",")
	}
	if p.take("action by ") {
		if f.ActionSyntax, err = p.syntax(); err != nil {
			return err
		}
	}
	if rest := strings.TrimSpace(p.rest); rest != "" {
		return fmt.Errorf("unexpected %.20q after the fact; write one fact a line", rest)
	}
	if f.ObjectSyntax != Glob && f.Object == "" || f.ActionSyntax != Glob && (f.Object == "" || f.Name == "") {
		return errors.New(`only a pattern can be followed by "by"; remove that part`)
	}
	return nil
}

func (p *parser) syntax() (Syntax, error) {
	p.rest = strings.TrimSpace(p.rest)
	word := p.rest[:strings.IndexAny(p.rest+" ", ", ")]
	i := slices.Index(syntaxNames, word)
	if i < 0 {
		return 0, fmt.Errorf("unknown way to match %q; use one of %s", word, strings.Join(syntaxNames, ", "))
	}
	p.rest = p.rest[len(word):]
	return Syntax(i), nil
}
