package casbin

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
)

// rule is a p row as a fact whose kind is still open, since a later g row may make its subject a role.
type rule struct {
	facts.Fact
	deny   bool
	anyone bool
}

func (r *reader) readPolicy(file File) {
	started := false
	for row := range policyRows(text.Name(file.Text)) {
		at := facts.Source{File: file.Name, Line: row.Line}
		kind := row.Cells[0]
		if row.Foreign {
			r.spreadsheet(at)
		}
		switch {
		case row.Err != nil:
			r.fail(at, `%v; put the whole field in quotes and double each quote inside it`, row.Err)
		case kind == "p":
			if fields := r.fields(row.Cells, len(r.columns), at); fields != nil {
				r.rule(fields, at)
			}
		case kind == "g" && r.linkWidth > 0:
			if fields := r.fields(row.Cells, r.linkWidth, at); fields != nil {
				r.link(fields, at)
			}
		case isHeader(row.Cells):
			r.header(row.Cells[1:], at)
			continue
		case !started && isTitle(row.Cells):
			r.spreadsheet(at)
			continue
		default:
			r.fail(at, "the model defines no rows of type %q; remove the row or correct its first field", kind)
		}
		started = true
	}
}

func (r *reader) spreadsheet(at facts.Source) {
	r.warn(ruleRow, at,
		"%s is read as a spreadsheet saved it, which Casbin itself may refuse; "+
			"for Casbin, keep only p and g rows, with commas and no empty cells at the end", at.File)
}

var mistypedRule = regexp.MustCompile(`(?i)^\W*[pg]\d*\b`)

// isTitle reports whether a row is too short to be a rule, and does not start like one.
func isTitle(cells []string) bool {
	filled := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
	return len(filled) < 3 && !mistypedRule.MatchString(strings.Join(filled, " "))
}

// header refuses titles that put the columns in another order than the model does.
func (r *reader) header(titles []string, at facts.Source) {
	r.spreadsheet(at)
	for i, title := range titles {
		word := strings.ToLower(strings.TrimSpace(title))
		place := slices.IndexFunc(
			r.columns,
			func(column string) bool { return strings.HasPrefix(word, strings.ToLower(column)) },
		)
		if n, err := strconv.Atoi(strings.TrimPrefix(word, "v")); err == nil && word[0] == 'v' {
			place = n
		}
		if place >= 0 && place != i {
			r.fail(at,
				"the column %q is not where the model has it; order the columns as type, %s",
				title, strings.Join(r.columns, ", "))
			return
		}
	}
}

// fields returns a row without its type and the empty cells that pad it, or nil if it does not fit.
func (r *reader) fields(row []string, width int, at facts.Source) []string {
	given := len(row) - 1
	switch {
	case given < width:
		r.fail(at, "this %s row has %d fields and the model defines %d; add the rest", row[0], given, width)
	case strings.Join(row[1+width:], "") != "":
		r.fail(at,
			"this %s row has %d fields and the model defines %d; remove the rest, or quote a field that holds a comma",
			row[0], given, width)
	default:
		if given > width {
			r.spreadsheet(at)
		}
		return row[1 : 1+width]
	}
	return nil
}

// cell checks a field that takes part in matching.
func (r *reader) cell(value string, at facts.Source) string {
	if strings.TrimSpace(value) != value {
		r.warn(ruleRow, at, "Casbin keeps the space in %q, so it is part of the name; remove it", value)
	} else if strings.Contains(value, " #") {
		r.warn(ruleRow, at, "Casbin reads %q as one name, comment and all; put the comment on its own line", value)
	}
	return value
}

func (r *reader) rule(row []string, at facts.Source) {
	p := rule{Fact: facts.Fact{Source: at}}
	if i := slices.Index(r.columns, "eft"); i >= 0 && row[i] != "allow" {
		p.deny = row[i] == "deny"
		if !p.deny {
			r.warn(ruleRow, at, "Casbin passes over rows whose effect is %q; write allow or deny", row[i])
			return
		}
		if !r.denies {
			r.warn(ruleRow, at, "deny rows have no effect in this model; to have them count, use e = %s", allowAndDeny)
			return
		}
	}
	p.Subject, p.anyone = r.oneOrAll(r.subject, row, at)
	if p.anyone {
		p.Subject = everyone
	}
	if r.domain.tests != nil {
		p.Namespace, _ = r.oneOrAll(r.domain, row, at)
	}
	actions := r.patterns(r.action, row, at)
	for _, object := range r.patterns(r.object, row, at) {
		for _, action := range actions {
			p.Name = action.Text
			p.ActionSyntax = action.Syntax
			p.Object = object.Text
			p.ObjectSyntax = object.Syntax
			r.rules = append(r.rules, p)
		}
	}
}

// oneOrAll reads a subject or a domain, for which facts have no patterns.
func (r *reader) oneOrAll(f field, row []string, at facts.Source) (name string, all bool) {
	for _, p := range r.patterns(f, row, at) {
		if p == anything {
			return "", true
		}
		name = p.Text
		if !p.Literal() {
			r.fail(at,
				"the pattern %q is not supported as p.%s; only a name or a pattern that matches everything is",
				name, r.columns[f.column])
		}
	}
	return name, false
}

func (r *reader) link(row []string, at facts.Source) {
	if slices.Contains(row, "") {
		r.fail(at, "an empty field in a g row is not supported; fill it in or remove the row")
		return
	}
	if !r.subject.linked {
		r.warn(ruleRow, at, "g rows have no effect, as the matcher does not call g; use g(r.sub, p.sub) there")
		return
	}
	l := link{from: r.cell(row[0], at), to: r.cell(row[1], at), at: at}
	if len(row) > 2 {
		l.domain = r.cell(row[2], at)
	}
	switch star := strings.Index(l.domain, "*"); {
	case l.to == everyone && slices.ContainsFunc(r.subject.tests, func(t test) bool { return t.syntax != facts.Exact }):
		r.fail(at, "a role named * is not supported where the subject * means everyone; rename the role")
	case star == 0 && r.domainPatterns:
		l.domain = ""
	case star > 0 && r.domainPatterns:
		r.fail(at, "the pattern %q is not supported as the domain of a g row; only a name or * is", l.domain)
	case star >= 0:
		r.warn(ruleRow, at,
			"the domain %q of a g row matches only itself, "+
				"unless the application adds a domain matching function; name each domain", l.domain)
	}
	if strings.Contains(l.from, "*") {
		r.warn(ruleRow, at,
			"%q in a g row matches only itself, unless the application adds a matching function; name each user",
			l.from)
	}
	r.links = append(r.links, l)
}
