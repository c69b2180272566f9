package answer

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/internal/opa"
	"github.com/proviso/proviso/reasoner/internal/proof"
	"github.com/proviso/proviso/scoring"
)

// This file scores a permit by a table of roles in the policy's data. The table has for each role:
//
//	["tasks:read", {"action": "read", "type": "dog"}]     its permissions
//	{"tasks": ["read", "write"]}                          its actions, by object
//	{"permissions": ..., "inherits": ["viewer"]}          either of those, and its juniors

// Risk is the figures of the permission and the role that a proof rests on. Role is zero if it names none.
type Risk struct {
	Permission scoring.PermissionScore
	Role       scoring.RoleScore
}

var (
	permissionKeys = []string{"permissions", "grants", "scopes", "actions"}
	juniorKeys     = []string{"inherits", "extends", "includes"}
)

// Risk returns the figures of a permit, or nil if its proof rests on no permission of the table.
func (q Question) Risk(ctx context.Context, table ast.Ref, root *proof.Node) (*Risk, error) {
	roles := readRoles(q.valueOf(ctx, table))
	if !slices.ContainsFunc(roles, func(role scoring.Role) bool { return len(role.Permissions) > 0 }) {
		return nil, fmt.Errorf("%v, which the setting role_table names, is no table of roles and permissions "+
			"that %v reads", table, q.Entry.Ref)
	}
	scores, err := scoring.New(roles, nil)
	if err != nil {
		return nil, err
	}
	cited := citedNames(root)
	var risk *Risk
	for _, role := range roles {
		if !cited[role.Name] {
			continue
		}
		permission, found := citedPermission(roles, role.Name, cited, map[string]bool{})
		score, _ := scores.Role(role.Name)
		if found && (risk == nil || score.Damage > risk.Role.Damage) {
			risk = &Risk{Role: score}
			risk.Permission, _ = scores.Permission(permission)
		}
	}
	return risk, nil
}

// citedNames returns the strings that the leaves of a proof have as values or as keys of data.
func citedNames(root *proof.Node) map[string]bool {
	cited := map[string]bool{}
	leaves(root, func(n *proof.Node) {
		if n.Value == nil {
			return
		}
		for _, name := range stringsIn(n.Value.Value) {
			cited[name] = true
		}
		if n.Kind == proof.Data {
			for _, key := range opa.Keys(n.Path) {
				cited[key] = true
			}
		}
	})
	return cited
}

// citedPermission returns a permission of a role or of its juniors whose every name is cited.
func citedPermission(roles []scoring.Role, name string, cited, seen map[string]bool) (scoring.Permission, bool) {
	i := slices.IndexFunc(roles, func(role scoring.Role) bool { return role.Name == name })
	if i < 0 || seen[name] {
		return scoring.Permission{}, false
	}
	seen[name] = true
	isUncited := func(part string) bool { return part != "" && !cited[part] }
	for _, p := range roles[i].Permissions {
		parts := slices.Concat(strings.Split(p.Action, ":"), strings.Split(p.Object, separator))
		if p.Object == "" && cited[p.Action] || !slices.ContainsFunc(parts, isUncited) {
			return p, true
		}
	}
	for _, junior := range roles[i].Inherits {
		if p, found := citedPermission(roles, junior, cited, seen); found {
			return p, true
		}
	}
	return scoring.Permission{}, false
}

func readRoles(table ast.Value) (roles []scoring.Role) {
	for _, name := range keysOf(table) {
		role := scoring.Role{Name: name}
		described := memberOf(table, name)
		var lists []ast.Value
		for _, key := range keysOf(described) {
			if slices.Contains(juniorKeys, key) {
				role.Inherits = stringsIn(memberOf(described, key))
			} else if slices.Contains(permissionKeys, key) {
				lists = append(lists, memberOf(described, key))
			}
		}
		if lists == nil && role.Inherits == nil {
			lists = []ast.Value{described}
		}
		for _, list := range lists {
			role.Permissions = append(role.Permissions, readPermissions(list)...)
		}
		roles = append(roles, role)
	}
	return roles
}

// separator joins the fields of a permission that is an object.
const separator = "\x00"

func readPermissions(list ast.Value) (all []scoring.Permission) {
	for _, object := range keysOf(list) {
		for _, action := range membersOf(memberOf(list, object)) {
			for _, name := range stringsIn(action) {
				all = append(all, scoring.Permission{Action: name, Object: object})
			}
		}
	}
	for _, item := range membersOf(list) {
		if name, isString := item.(ast.String); isString {
			all = append(all, scoring.Permission{Action: string(name)})
		} else if fields := stringsIn(item); fields != nil {
			all = append(all, scoring.Permission{Object: strings.Join(fields, separator)})
		}
	}
	return all
}

// membersOf returns the members of an array or a set.
func membersOf(collection ast.Value) (members []ast.Value) {
	if list, isList := collection.(interface{ Foreach(func(*ast.Term)) }); isList {
		list.Foreach(func(member *ast.Term) { members = append(members, member.Value) })
	}
	return members
}

// stringsIn returns the strings at any depth of a value, without its keys.
func stringsIn(value ast.Value) (all []string) {
	if text, isString := value.(ast.String); isString {
		return []string{string(text)}
	}
	for _, key := range keysOf(value) {
		all = append(all, stringsIn(memberOf(value, key))...)
	}
	for _, member := range membersOf(value) {
		all = append(all, stringsIn(member)...)
	}
	return all
}
