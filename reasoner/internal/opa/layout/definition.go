package layout

import (
	"maps"
	"path"
	"regexp"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// definition is the rules of one name in one file. It has no rules if the file does not parse.
type definition struct {
	*unit
	name  string
	path  ast.Ref
	rules []*ast.Rule
	uses  *uses
}

// uses is what some rules may refer to.
type uses struct {
	names []string  // of variables, any of which may be a rule of the same package
	refs  []ast.Ref // into data, with imports resolved
}

var lineStart = regexp.MustCompile(`(?m)^[ \t]*(?:default[ \t]+)?([A-Za-z_]\w*)`)

// define returns the definitions of a unit. One that does not parse may define any name that starts a line.
func (u *unit) define() (all []*definition) {
	named := func(name string) *definition {
		if u.definitions[name] == nil {
			u.definitions[name] = &definition{unit: u, name: name, path: u.pkg.Append(ast.StringTerm(name))}
			all = append(all, u.definitions[name])
		}
		return u.definitions[name]
	}
	if u.Parsed == nil {
		for _, match := range lineStart.FindAllStringSubmatch(u.Text, -1) {
			named(match[1])
		}
		return all
	}
	for _, rule := range u.Parsed.Rules {
		d := named(rule.Head.Ref()[0].String())
		d.rules = append(d.rules, rule)
	}
	return all
}

func (d *definition) used() *uses {
	if d.uses != nil {
		return d.uses
	}
	d.uses = &uses{}
	names := map[string]bool{d.name: true}
	var visit func(*ast.Term) bool
	visit = func(term *ast.Term) bool {
		ref, isRef := term.Value.(ast.Ref)
		if !isRef {
			ref = ast.Ref{term}
		}
		head, isVar := ref[0].Value.(ast.Var)
		if !isVar {
			return false
		}
		if resolved := d.resolve(head, ref[1:]); resolved == nil {
			names[string(head)] = true
		} else if resolved.HasPrefix(ast.DefaultRootRef) {
			d.uses.refs = append(d.uses.refs, resolved)
		}
		for _, key := range ref[1:] {
			ast.WalkTerms(key, visit)
		}
		return true
	}
	for _, rule := range d.rules {
		ast.WalkTerms(rule, visit)
		for _, key := range rule.Head.Ref()[1:] {
			ast.WalkTerms(key, visit)
		}
	}
	d.uses.names = slices.Sorted(maps.Keys(names))
	return d.uses
}

// resolve returns the reference into data or the input that a name stands for, with some keys after it, or nil.
func (d *definition) resolve(head ast.Var, keys ast.Ref) ast.Ref {
	for _, imported := range d.Parsed.Imports {
		ref, isRef := imported.Path.Value.(ast.Ref)
		if isRef && imported.Name() == head && ast.RootDocumentNames.Contains(ref[0]) {
			return ref.Concat(keys)
		}
	}
	if ast.RootDocumentNames.Contains(ast.NewTerm(head)) {
		return ast.Ref{ast.NewTerm(head)}.Concat(keys)
	}
	return nil
}

// overlaps reports whether one of two references may lie inside the other. A key that is no string may be any.
func overlaps(a, b ast.Ref) bool {
	for i := 1; i < min(len(a), len(b)); i++ {
		first, firstIsString := a[i].Value.(ast.String)
		second, secondIsString := b[i].Value.(ast.String)
		if firstIsString && secondIsString && first != second {
			return false
		}
	}
	return true
}

// reach returns the definitions that a reference leads to, in the order of their files.
func (l *Layout) reach(entry ast.Ref, leftOut map[*unit]bool) []*definition {
	reached := map[*definition]bool{}
	var queue []*definition
	add := func(d *definition) {
		if d != nil && !reached[d] && !leftOut[d.unit] {
			reached[d] = true
			queue = append(queue, d)
		}
	}
	followed := map[string]bool{}
	follow := func(ref ast.Ref) {
		if spelled := ref.String(); !followed[spelled] {
			followed[spelled] = true
			for _, d := range l.definitions {
				if overlaps(ref, d.path) && !isTestRule(d.name) {
					add(d)
				}
			}
		}
	}
	follow(entry)
	for ; len(queue) > 0; queue = queue[1:] {
		d := queue[0]
		for _, sibling := range l.byPackage[d.pkg.String()] {
			for _, name := range d.used().names {
				add(sibling.definitions[name])
			}
		}
		for _, ref := range d.used().refs {
			follow(ref)
		}
	}
	return slices.DeleteFunc(slices.Clone(l.definitions), func(d *definition) bool { return !reached[d] })
}

// clashes reports whether two files' rules of one name cannot be part of one deployment.
func (d *definition) clashes(other *definition) bool {
	if d.bundle != other.bundle {
		return true
	}
	// Two values in one folder are more likely a mistake, which evaluation reports.
	apart := path.Dir(d.File) != path.Dir(other.File)
	for _, a := range d.rules {
		for _, b := range other.rules {
			if !a.Head.Ref().Equal(b.Head.Ref()) {
				continue
			}
			otherKind := a.Head.RuleKind() != b.Head.RuleKind() || len(a.Head.Args) != len(b.Head.Args)
			if a.Default && b.Default || apart && (otherKind || isConstant(a) && isConstant(b)) {
				return true
			}
		}
	}
	return false
}

func isConstant(rule *ast.Rule) bool {
	unconditional := len(rule.Body) == 1 && rule.Body[0].Equal(ast.NewExpr(ast.BooleanTerm(true)))
	return unconditional && !rule.Default && rule.Head.RuleKind() == ast.SingleValue && len(rule.Head.Args) == 0
}

// pruned returns the module of a unit with only the rules of some definitions.
func (u *unit) pruned(reached []*definition) *ast.Module {
	kept := map[*ast.Rule]bool{}
	var paths []ast.Ref
	for _, d := range reached {
		if d.unit == u {
			paths = append(paths, d.path)
			for _, rule := range d.rules {
				kept[rule] = true
			}
		}
	}
	module := *u.Parsed
	module.Comments = nil
	module.Rules = slices.DeleteFunc(slices.Clone(module.Rules), func(rule *ast.Rule) bool { return !kept[rule] })
	module.Annotations = slices.DeleteFunc(slices.Clone(module.Annotations), func(a *ast.Annotations) bool {
		target := a.GetTargetPath()
		return !target.Equal(u.pkg) && !slices.ContainsFunc(paths, target.HasPrefix)
	})
	return &module
}
