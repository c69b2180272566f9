package workspace

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/tree"
)

func (r *settingsReader) target(n *tree.Node) {
	d := DeclaredTarget{Source: n.Source}
	before := r.Count()
	owner := tree.Owner{Sort: "an entry of targets"}
	names := map[string]*string{"name": &d.Name, "namespace": &d.Namespace, "release": &d.Release, "entry": &d.Entry}
	for _, field := range r.Fields(n, owner, "name", "paths", "values", "namespace", "release", "entry") {
		switch key := field.Key.Text; key {
		case "paths":
			for _, item := range r.Items(field.Value, key, owner) {
				e := r.place(item, "path")
				r.declared = append(r.declared, e)
				d.Paths = append(d.Paths, e.path)
			}
		case "values":
			for _, item := range r.Items(field.Value, key, owner) {
				d.Values = append(d.Values, r.place(item, "values file").path)
			}
		default:
			*names[key] = r.Name(field.Value, key+" of this target")
		}
	}
	switch {
	case r.Count() > before:
	case d.Name == "" || len(d.Paths) == 0:
		r.Failf(n, "an entry of targets needs a name and paths, as in {name: prod, paths: [prod]}")
	case d.Name == WorkspaceName:
		r.Failf(n, `"." names what no other target holds; give this target another name`)
	case slices.ContainsFunc(r.settings.Targets, func(other DeclaredTarget) bool { return other.Name == d.Name }):
		r.Failf(n, "two targets are named %s; rename one", d.Name)
	}
	r.settings.Targets = append(r.settings.Targets, d)
}

func (r *settingsReader) roleTable(n *tree.Node) {
	before := r.Count()
	ref, err := ast.ParseRef(r.Name(n, "role_table"))
	if r.Count() == before && (err != nil || !ref.HasPrefix(ast.DefaultRootRef) || !ref.IsGround()) {
		r.Failf(n, "role_table is a reference into data; write it as in role_table: data.role_permissions")
	}
	r.settings.RoleTable = ref
}
