package workspace

import (
	"math"
	"path"
	"strings"

	"github.com/proviso/proviso/internal/text"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/tree"
)

// settingsReader fills in the loader's settings from the tree of proviso.yaml.
type settingsReader struct {
	tree.Checker
	*loader
	file    entry
	sources []entry
}

var top = tree.Owner{Sort: "the settings"}

// readSettings returns the places that the settings name as sources.
func (l *loader) readSettings(e entry) ([]entry, error) {
	name := l.name(e.path)
	raw, err := l.bytes(e)
	if err != nil {
		return nil, err
	}
	content, err := text.Decode(raw)
	if err != nil {
		return nil, facts.InFile(name, err)
	}
	roots, err := tree.YAML(name, content, tree.Limits(l.limits.document()))
	if err != nil {
		return nil, err
	}
	l.Settings.Source = facts.Source{File: name}
	r := settingsReader{loader: l, file: e}
	for i, root := range roots {
		if i > 0 {
			r.Failf(root, "the settings are one YAML document; remove the --- above")
		}
		r.settings(root)
	}
	return r.sources, r.Err()
}

func (r *settingsReader) settings(root *tree.Node) {
	s := &r.Settings
	for _, field := range r.Fields(root, top, "rbac", "sources", "exclude", "default_namespace", "mutex", "require_active_roles", "on_permit", "on_deny", "silence") {
		switch key, value := field.Key.Text, field.Value; key {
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
		default:
			read := map[string]func(*tree.Node){"sources": r.source, "exclude": r.exclude, "silence": r.silence}[key]
			for _, item := range r.Items(value, key, top) {
				read(item)
			}
		}
	}
}

func (r *settingsReader) source(n *tree.Node) {
	given := r.Name(n, "source")
	if given == "" {
		return
	}
	r.Settings.Sources = append(r.Settings.Sources, given)
	shown := given
	if !path.IsAbs(given) {
		shown = path.Join(path.Dir(r.file.path), given)
	}
	e := r.locate(shown, ".", shown)
	switch {
	case e.err != nil && strings.ContainsAny(given, "*?["):
		r.Failf(n, "source %q: sources takes files and folders, not patterns; name the folder and use exclude", given)
	case e.err != nil:
		r.Failf(n, "source %q: %v", given, e.err)
	case e.special:
		r.Failf(n, "source %q is a pipe or device; name a file or folder", given)
	}
	e.named = true
	r.sources = append(r.sources, e)
}

func (r *settingsReader) exclude(n *tree.Node) {
	pattern := r.Name(n, "pattern")
	if _, err := path.Match(pattern, ""); err != nil || strings.HasPrefix(pattern, "!") {
		r.Failf(n, "%q is not a pattern to exclude; write a path, with *, ?, [a-z] or ** in it", pattern)
	}
	r.Settings.Exclude = append(r.Settings.Exclude, pattern)
}

func (r *settingsReader) silence(n *tree.Node) {
	s := Silence{Source: n.Source}
	before := r.Count()
	fields := map[string]*string{"rule": &s.Rule, "reason": &s.Reason, "user": &s.User, "role": &s.Role, "namespace": &s.Namespace}
	for _, field := range r.Fields(n, tree.Owner{Sort: "an entry of silence"}, "rule", "reason", "user", "role", "namespace") {
		// The user may be a group, as findings spell it, so the rules for a user's name do not apply.
		*fields[field.Key.Text] = r.Name(field.Value, field.Key.Text+" of this entry")
	}
	if r.Count() == before && (s.Rule == "" || s.Reason == "") {
		r.Failf(n, "an entry of silence needs a rule and a reason; say which warning is acceptable, and why")
	}
	r.Settings.Silence = append(r.Settings.Silence, s)
}

func between(low, high float64) func(float64) bool {
	return func(x float64) bool { return low <= x && x <= high }
}

func (r *settingsReader) mutex(n *tree.Node) {
	m := &r.Settings.Mutex
	for _, field := range r.Fields(n, tree.Owner{Sort: "mutex"}, "window", "sensitivity_threshold", "risk_threshold", "slope", "weights") {
		switch key, value := field.Key.Text, field.Value; key {
		case "window":
			m.Window = int(r.Float(value, key, "a whole number, 2 or more", func(x float64) bool { return between(2, math.MaxInt32)(x) && x == math.Trunc(x) }))
		case "sensitivity_threshold":
			m.SensitivityThreshold = r.Float(value, key, "a number from 1 to 5", between(1, 5))
		case "risk_threshold":
			m.RiskThreshold = r.Float(value, key, "a number from 0 to 1", between(0, 1))
		case "slope":
			m.Slope = r.Float(value, key, "a number above 0", func(x float64) bool { return x > 0 })
		case "weights":
			r.weights(field)
		}
	}
}

// weightTolerance lets thirds be written as 0.3333333.
const weightTolerance = 1e-6

func (r *settingsReader) weights(field tree.Pair) {
	nodes := field.Value.Items
	before := r.Count()
	if field.Value.Kind == tree.Map {
		r.Fields(field.Value, tree.Owner{Sort: "weights"}, "leak", "misread", "miswrite")
		nodes = []*tree.Node{field.Value.Get("leak"), field.Value.Get("misread"), field.Value.Get("miswrite")}
	}
	weights := &r.Settings.Mutex.Weights
	sum := 0.0
	if len(nodes) != len(weights) || nodes[0] == nil || nodes[1] == nil || nodes[2] == nil {
		r.Failf(field.Key, "weights needs three numbers, for leak, misread and miswrite, as in [0.5, 0.3, 0.2]")
		return
	}
	for i, n := range nodes {
		weights[i] = r.Float(n, "a weight", "a number from 0 to 1", between(0, 1))
		sum += weights[i]
	}
	if r.Count() == before && math.Abs(sum-1) > weightTolerance {
		r.Failf(field.Key, "the weights sum to %.6g; make them sum to 1", sum)
	}
}
