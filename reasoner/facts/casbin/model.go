package casbin

import (
	"regexp"
	"slices"
	"strings"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
)

const (
	allowOverride = "some(where (p.eft == allow))"
	allowAndDeny  = allowOverride + " && !some(where (p.eft == deny))"
)

var (
	sections    = []string{"request_definition", "policy_definition", "role_definition", "policy_effect", "matchers"}
	sectionKeys = []string{"r", "p", "g", "e", "m"}
	identifier  = regexp.MustCompile(`^\w+$`)
)

// model is what the policy rows need to know of a supported model.
type model struct {
	columns   []string // of a p row
	linkWidth int      // the fields of a g row; 0 without a role definition
	denies    bool     // a deny row beats an allow row

	subject, domain, object, action field
	// domainPatterns is set when Casbin also matches the domains of g rows with keyMatch.
	domainPatterns bool
}

// definition is a line "key = value" of a model.
type definition struct {
	value string
	at    facts.Source
}

func (r *reader) readModel(file File) {
	defined := r.definitions(file)
	for i, key := range sectionKeys {
		if defined[key].value == "" && key != "g" {
			r.fail(facts.Source{File: file.Name}, "the model lacks %q under [%s]; add it", key+" = ...", sections[i])
		}
	}
	if len(r.faults) > 0 {
		return
	}
	request := r.names(defined["r"])
	r.columns = r.names(defined["p"])
	switch g := defined["g"]; strings.Join(strings.Fields(g.value), "") {
	case "":
	case "_,_":
		r.linkWidth = 2
	case "_,_,_":
		r.linkWidth = 3
	default:
		r.fail(g.at, "the role definition %q is not supported; only _, _ and _, _, _ are", g.value)
	}
	// Casbin compares the effect as text, spaces included.
	e := defined["e"]
	e.value = strings.ReplaceAll(e.value, "p_eft", "p.eft")
	r.denies = e.value == allowAndDeny
	if !r.denies && e.value != allowOverride {
		r.fail(e.at, "the effect %q is not supported; only %q and %q are", e.value, allowOverride, allowAndDeny)
	}
	fields := r.matcher(defined["m"], request)
	if len(r.faults) == 0 {
		r.assign(request, fields, defined["r"].at, defined["m"].at)
	}
	r.domainPatterns = r.linkWidth == 3 && strings.Contains(defined["m"].value, "keyMatch(r.dom, p.dom)")
}

// definitions reads Casbin's dialect of INI: # and ; start a comment anywhere,
// and a backslash continues a line.
func (r *reader) definitions(file File) map[string]definition {
	defined := map[string]definition{}
	var section string
	var pending definition
	flush := func() {
		if strings.TrimSpace(pending.value) != "" {
			r.define(defined, section, pending)
		}
		pending = definition{}
	}
	for i, line := range strings.Split(file.Text, "\n") {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") && strings.HasSuffix(line, "]") {
			flush()
			section = line[1 : len(line)-1]
			continue
		}
		if pending.value == "" {
			pending.at = facts.Source{File: file.Name, Line: i + 1}
		}
		line, continued := strings.CutSuffix(line, `\`)
		if continued {
			line = strings.TrimSpace(line) + " "
		}
		if comment := strings.IndexAny(line, "#;"); comment >= 0 {
			line = line[:comment]
			continued = continued && comment > 0
		}
		pending.value += line
		if !continued {
			flush()
		}
	}
	flush()
	return defined
}

func (r *reader) define(defined map[string]definition, section string, line definition) {
	key, value, ok := strings.Cut(line.value, "=")
	key = strings.TrimSpace(key)
	i := slices.Index(sections, section)
	switch first, repeated := defined[key]; {
	case !ok:
		r.fail(line.at, `expected KEY = VALUE; end the line before with \ if this continues it`)
	case i < 0:
		r.fail(line.at, "the section [%s] is not supported%s", section, wording.Hint(section, sections))
	case key != sectionKeys[i]:
		r.fail(line.at, "%q is not supported under [%s]; only %s is", key, section, sectionKeys[i])
	case repeated:
		r.fail(line.at, "%s is also defined at line %d; keep one of them", key, first.at.Line)
	default:
		defined[key] = definition{strings.TrimSpace(value), line.at}
	}
}

func (r *reader) names(d definition) []string {
	var names []string
	for name := range strings.SplitSeq(d.value, ",") {
		name = strings.TrimSpace(name)
		if !identifier.MatchString(name) || slices.Contains(names, name) {
			r.fail(d.at, "%q cannot name a field; give each field its own name, with commas between", name)
		}
		names = append(names, name)
	}
	return names
}

// assign finds which field of the request is which: by its use in g, by its name, and last by its place.
func (r *reader) assign(request []string, fields map[string]field, requestAt, matcherAt facts.Source) {
	rest := slices.Clone(request)
	take := func(names ...string) string {
		for _, name := range names {
			if i := slices.IndexFunc(rest, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
				name = rest[i]
				rest = slices.Delete(rest, i, i+1)
				return name
			}
		}
		return ""
	}
	var linked, linkDomain string
	for _, name := range request {
		if fields[name].linked {
			linked = name
			linkDomain = fields[name].linkDomain
		}
	}
	subject := take("sub", "subject", linked, "user", request[0])
	domain := take(strings.TrimPrefix(linkDomain, "r."), "dom", "domain", "tenant", "org", "namespace")
	action := take("act", "action", "method", "verb")
	object := take("obj", "object", "resource", "path")
	if object == "" && len(rest) > 0 {
		object = take(rest[0])
	}
	if action == "" && len(rest) > 0 {
		action = take(rest[0])
	}
	if domain == "" && len(request) == 4 {
		domain = take(request[1])
	}
	if object == "" || action == "" || len(rest) > 0 {
		r.fail(requestAt,
			"the request %q is not supported; only sub, obj, act and sub, dom, obj, act are",
			strings.Join(request, ", "))
		return
	}
	r.subject = fields[subject]
	r.domain = fields[domain]
	r.object = fields[object]
	r.action = fields[action]
	for _, name := range []string{subject, object, action} {
		if fields[name].tests == nil {
			r.fail(matcherAt, "a matcher that does not compare r.%s with the policy is not supported", name)
		} else if name != subject && fields[name].linked {
			r.fail(matcherAt, "g on r.%s is not supported; only the subject may have roles", name)
		}
	}
	r.checkLinkDomain(domain, matcherAt)
}

// checkLinkDomain accepts g(r.sub, p.sub, p.dom) only where p.dom can be nothing but r.dom.
func (r *reader) checkLinkDomain(domain string, at facts.Source) {
	given := r.subject.linkDomain
	sameAsRequest := len(r.domain.tests) == 1 && r.domain.tests[0] == test{syntax: facts.Exact} &&
		given == "p."+r.columns[r.domain.column]
	if r.domain.linked || given != "" && given != "r."+domain && !sameAsRequest {
		r.fail(at, "this use of g is not supported; only g(r.sub, p.sub) and g(r.sub, p.sub, r.dom) are")
	}
}
