package edit

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
	"pgregory.net/rapid"

	_ "github.com/proviso/proviso/internal/testkit/seeded"
	"github.com/proviso/proviso/reasoner/facts"
)

// This file writes random workspaces, with none of the editor's code.

var (
	someName = rapid.OneOf(rapid.SampledFrom([]string{"a", "b", "c"}), rapid.SampledFrom([]string{
		"no",
		"007",
		"null",
		"if",
		"contains",
		"_",
		"a b",
		"é",
		"x: y",
		"#x",
		"a,b",
		"it's",
		`q"\`,
		"<<",
		"- x",
		"[",
		"}",
		"&a",
		"=1",
		"x\u2028\u202e.",
		"\U000e0041",
		"😀",
	}))
	someValue = rapid.SampledFrom(
		[]string{
			`1`,
			`-1.5`,
			`"1"`,
			`true`,
			`null`,
			`""`,
			`"it"`,
			`"a\nb"`,
			`[]`,
			`{}`,
			`["b","a","a"]`,
			`{"k":[1,{"y":"n"}]}`,
			`[[1],[]]`,
		},
	)
)

// someFact returns a fact of any native kind. Ratings come three at a time.
func someFact(t *rapid.T) []facts.Fact {
	name := func() string { return someName.Draw(t, "name") }
	f := facts.Fact{
		Kind:    facts.Kind(rapid.IntRange(int(facts.IsUser), int(facts.Expects)).Draw(t, "kind")),
		Subject: name(),
	}
	namespace := rapid.SampledFrom([]string{"", "", "paris", "1"}).Draw(t, "namespace")
	switch f.Kind {
	case facts.IsUser, facts.IsGroup, facts.IsRole, facts.IsObject:
	case facts.Holds, facts.GroupHolds, facts.Inherits:
		f.Name = name()
		f.Namespace = namespace
	case facts.Member, facts.GroupMember, facts.Offers:
		f.Name = name()
	case facts.Granted, facts.Denied, facts.Possesses, facts.Forbidden:
		f.Name = name()
		f.Object = name()
		f.Namespace = namespace
	case facts.UserAttribute, facts.ObjectAttribute:
		f.Name = name()
		f.Value = someValue.Draw(t, "value")
	case facts.Sensitivity:
		f.Value = "3"
	case facts.Damage:
		f.Name = name()
		f.Value = "2.5"
	case facts.Ratings:
		f.Subject = "rated"
		f.Value = "[1,0,2,0,0]"
		all := []facts.Fact{f, f, f}
		all[0].Name, all[1].Name, all[2].Name = "leak", "misread", "miswrite"
		return all
	case facts.Constrains:
		f = facts.Constraint{
			ID:             f.Subject,
			AtMost:         1,
			ExclusiveRoles: slices.Sorted(slices.Values([]string{"z", name()})),
		}.Fact()
	case facts.Expects:
		f = facts.Expectation{
			User:     f.Subject,
			Action:   name(),
			Object:   "o",
			Decision: "deny",
			Context:  json.RawMessage(`{"n":1}`),
		}.Fact()
	default:
		f.Kind = facts.IsUser
	}
	return []facts.Fact{f}
}

type object = map[string]any

// someSubject returns the body of a user, group, role or object.
func someSubject(t *rapid.T, section string) object {
	names := func() any { return rapid.SliceOfNDistinct(someName, 0, 3, rapid.ID).Draw(t, "names") }
	byName := func(value func() any) func() any {
		return func() any {
			all := object{}
			for _, key := range rapid.SliceOfN(someName, 0, 2).Draw(t, "keys") {
				all[key] = value()
			}
			return all
		}
	}
	value := func() (v any) {
		_ = json.Unmarshal([]byte(someValue.Draw(t, "value")), &v)
		return v
	}
	fields := map[string]map[string]func() any{
		"users": {
			"roles":       names,
			"roles_in":    byName(names),
			"permissions": byName(names),
			"attributes":  byName(value),
		},
		"groups":  {"members": names, "roles": names},
		"roles":   {"inherits": names, "forbidden_in": byName(byName(names)), "sensitivity": func() any { return 2 }},
		"objects": {"actions": names, "damage": byName(func() any { return 7 })},
	}[section]
	body := object{}
	for _, field := range slices.Sorted(maps.Keys(fields)) {
		if rapid.Bool().Draw(t, field) {
			body[field] = fields[field]()
		}
	}
	return body
}

// chunk is the text of one subject or row, which only an edit about it may touch.
type chunk struct{ subject, text string }

// someFile returns a file's text and its chunks. No two files give a subject values.
func someFile(t *rapid.T, format string, taken map[string]bool) (string, []chunk) {
	if format == ".csv" {
		return someTable(t)
	}
	var chunks []chunk
	var parts []string
	for _, section := range []string{"users", "groups", "roles", "objects"} {
		var texts []string
		for _, name := range rapid.SliceOfN(someName, 0, 3).Draw(t, section) {
			if !taken[section+name] {
				taken[section+name] = true
				texts = append(texts, spellSubject(t, format, section, name, someSubject(t, section)))
				chunks = append(chunks, chunk{name, texts[len(texts)-1]})
			}
		}
		switch format {
		case ".yaml":
			parts = append(parts, section+":\n  # note\n"+strings.Join(texts, "\n  # note\n"))
		case ".json":
			parts = append(parts, ` "`+section+"\": {\n"+strings.Join(texts, ",\n")+"\n }")
		default:
			parts = append(parts, "# note\n"+strings.Join(texts, "\n\n"))
		}
	}
	switch format {
	case ".yaml":
		return strings.Join(parts, "\n") + "\n", chunks
	case ".json":
		return "{\n" + strings.Join(parts, ",\n") + "\n}\n", chunks
	}
	return "package facts\n\n" + strings.Join(parts, "\n\n") + "\n", chunks
}

func spellSubject(t *rapid.T, format, section, name string, body object) string {
	switch format {
	case ".json":
		return "  " + facts.Encode(name) + ": " + spellJSON(t, body, "  ")
	case ".rego":
		return strings.Join(spellRules(t, section+"["+facts.Encode(name)+"]", body), "\n")
	}
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(rapid.IntRange(2, 4).Draw(t, "indent"))
	if rapid.Bool().Draw(t, "flush") {
		encoder.CompactSeqIndent()
	}
	root := yamlNode(t, object{name: body})
	root.Style = 0
	if err := encoder.Encode(root); err != nil {
		t.Fatal(err)
	}
	return "  " + strings.ReplaceAll(strings.TrimSuffix(out.String(), "\n"), "\n", "\n  ")
}

func yamlNode(t *rapid.T, value any) *yaml.Node {
	n := &yaml.Node{
		Kind:  yaml.SequenceNode,
		Style: rapid.SampledFrom([]yaml.Style{0, 0, yaml.FlowStyle}).Draw(t, "style"),
	}
	switch value := value.(type) {
	case object:
		n.Kind = yaml.MappingNode
		for _, key := range slices.Sorted(maps.Keys(value)) {
			n.Content = append(n.Content, yamlNode(t, key), yamlNode(t, value[key]))
		}
	case []string:
		for _, item := range value {
			n.Content = append(n.Content, yamlNode(t, item))
			n.Content[len(n.Content)-1].LineComment = rapid.SampledFrom(
				[]string{"", "", "# why, [not]"},
			).Draw(
				t,
				"comment",
			)
		}
	case string:
		style := rapid.SampledFrom([]yaml.Style{0, yaml.SingleQuotedStyle, yaml.DoubleQuotedStyle}).Draw(t, "quotes")
		if value == "<<" || strings.ContainsAny(value, "\u2028\n") {
			style = yaml.DoubleQuotedStyle
		}
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: value, Style: style}
	default:
		if err := n.Encode(value); err != nil {
			t.Fatal(err)
		}
	}
	return n
}

func spellJSON(t *rapid.T, value any, indent string) string {
	if rapid.Bool().Draw(t, "one line") {
		return facts.Encode(value)
	}
	spread, _ := json.MarshalIndent(value, indent, "\t")
	return string(spread)
}

func spellRules(t *rapid.T, head string, value any) (rules []string) {
	if rapid.IntRange(0, 2).Draw(t, "split") > 0 {
		switch value := value.(type) {
		case object:
			for _, key := range slices.Sorted(maps.Keys(value)) {
				rules = append(rules, spellRules(t, head+"["+facts.Encode(key)+"]", value[key])...)
			}
		case []string:
			for _, item := range value {
				rules = append(rules, head+" contains "+facts.Encode(item))
			}
		}
	}
	if names, ok := value.([]string); ok && len(rules) == 0 && len(names) > 0 {
		return []string{head + " := {\n\t" + strings.Trim(facts.Encode(names), "[]") + ", # why\n}"}
	} else if len(rules) == 0 {
		return []string{head + " := " + spellJSON(t, value, "")}
	}
	return rules
}

func someTable(t *rapid.T) (string, []chunk) {
	titles := strings.Split(
		rapid.SampledFrom(
			[]string{
				"user,role",
				"role,action,object",
				"role,inherits,tenant",
				"user,group",
				"group,role",
				"user,permission",
			},
		).Draw(
			t,
			"header",
		),
		",",
	)
	delimiter := rapid.SampledFrom([]string{",", ";", "\t"}).Draw(t, "delimiter")
	lines := []string{strings.Join(titles, delimiter), "# note"}
	chunks := []chunk(nil)
	cell := someName.Filter(func(name string) bool { return !strings.ContainsAny(name, ",\u2028") })
	for _, row := range rapid.SliceOfN(rapid.SliceOfN(cell, len(titles), len(titles)), 0, 5).Draw(t, "rows") {
		subject := row[0]
		for i := range row {
			if strings.ContainsAny(row[i], `"#`) || rapid.Bool().Draw(t, "quoted") {
				row[i] = fmt.Sprintf(`"%s"`, strings.ReplaceAll(row[i], `"`, `""`))
			}
		}
		lines = append(lines, strings.Join(row, delimiter))
		chunks = append(chunks, chunk{subject, lines[len(lines)-1]})
	}
	return strings.Join(lines, "\n") + "\n", chunks
}
