package workspace

import (
	"path"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// settingsReader fills in the survey's settings from the tree of proviso.yaml.
type settingsReader struct {
	tree.Checker
	*Survey
	file     entry
	sources  []entry
	declared []entry // the paths of targets
}

var settingsKeys = []string{
	"rbac", "sources", "exclude", "default_namespace", "mutex",
	"require_active_roles", "on_permit", "on_deny", "silence", "targets", "role_table",
}

var top = tree.Owner{Sort: "the settings"}

func isSettings(f *file, _ []byte) bool { return f.kind == settingsFile }

// readSettings returns the reader, which holds the places that the settings name.
func (s *Survey) readSettings(e entry) (*settingsReader, error) {
	name := s.name(e.path)
	raw, err := s.bytes(e)
	if err != nil {
		return nil, err
	}
	content, err := text.Decode(raw)
	if err != nil {
		return nil, facts.InFile(name, err)
	}
	roots, err := tree.YAML(name, content, tree.Limits(s.limits.document()))
	if err != nil {
		return nil, err
	}
	s.settings.Source = facts.Source{File: name}
	r := settingsReader{Survey: s, file: e}
	for i, root := range roots {
		if i > 0 {
			r.Failf(root, "the settings are one YAML document; remove the --- above")
		}
		r.document(root)
	}
	return &r, r.Err()
}

func (r *settingsReader) document(root *tree.Node) {
	s := &r.settings
	for _, field := range r.Fields(root, top, settingsKeys...) {
		key := field.Key.Text
		value := field.Value
		switch key {
		case "rbac":
			s.RBAC = r.Bool(value, key)
		case "require_active_roles":
			s.RequireActiveRoles = r.Bool(value, key)
		case "default_namespace":
			s.DefaultNamespace = r.Name(value, "namespace")
		case "on_permit":
			s.OnPermit = r.Names(value, "activity", key, top)
		case "on_deny":
			s.OnDeny = r.Names(value, "activity", key, top)
		case "mutex":
			r.mutex(value)
		case "sources":
			r.eachItem(field, r.source)
		case "exclude":
			r.eachItem(field, r.exclude)
		case "silence":
			r.eachItem(field, r.silence)
		case "role_table":
			r.roleTable(value)
		case "targets":
			r.eachItem(field, r.target)
		}
	}
}

func (r *settingsReader) eachItem(field tree.Pair, read func(*tree.Node)) {
	for _, item := range r.Items(field.Value, field.Key.Text, top) {
		read(item)
	}
}

func (r *settingsReader) source(n *tree.Node) {
	r.sources = append(r.sources, r.place(n, "source"))
	r.settings.Sources = append(r.settings.Sources, text.Name(n.Text))
}

// place finds a file or folder that the settings name.
func (r *settingsReader) place(n *tree.Node, sort string) entry {
	given := r.Name(n, sort)
	shown := given
	if !path.IsAbs(given) {
		shown = path.Join(path.Dir(r.file.path), given)
	}
	e := r.locate(shown, ".", shown)
	switch {
	case e.err != nil && strings.ContainsAny(given, "*?["):
		r.Failf(n, "%s %q: name files and folders, not patterns; name the folder and use exclude", sort, given)
	case e.err != nil:
		r.Failf(n, "%s %q: %v", sort, given, e.err)
	case e.special:
		r.Failf(n, "%s %q is a pipe or device; name a file or folder", sort, given)
	}
	e.named = true
	return e
}

func (r *settingsReader) exclude(n *tree.Node) {
	pattern := r.Name(n, "pattern")
	if _, err := path.Match(pattern, ""); err != nil || strings.HasPrefix(pattern, "!") {
		r.Failf(n, "%q is not a pattern to exclude; write a path, with *, ?, [a-z] or ** in it", pattern)
	}
	r.settings.Exclude = append(r.settings.Exclude, pattern)
}

func (r *settingsReader) silence(n *tree.Node) {
	s := Silence{Source: n.Source}
	before := r.Count()
	fields := map[string]*string{
		"rule":      &s.Rule,
		"reason":    &s.Reason,
		"user":      &s.User,
		"role":      &s.Role,
		"namespace": &s.Namespace,
	}
	owner := tree.Owner{Sort: "an entry of silence"}
	for _, field := range r.Fields(n, owner, "rule", "reason", "user", "role", "namespace") {
		// The user may be a group, as findings spell it, so the rules for a user's name do not apply.
		*fields[field.Key.Text] = r.Name(field.Value, field.Key.Text+" of this entry")
	}
	if r.Count() == before && (s.Rule == "" || s.Reason == "") {
		r.Failf(n, "an entry of silence needs a rule and a reason; say which warning is acceptable, and why")
	}
	r.settings.Silence = append(r.settings.Silence, s)
}
