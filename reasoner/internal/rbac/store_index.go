package rbac

import (
	"cmp"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/proviso/proviso/reasoner/facts"
)

// indexDocument is data.proviso.index. Its layout is described in rego/library/session.rego.
func (s *Store) indexDocument() node {
	x := s.index
	each := func(of facts.Entity, build func(name string, own []*facts.Fact) ast.Value) node {
		return cached(func() []string { return s.names(of) }, func(name string) ast.Value {
			own := s.about(of, name)
			if len(own) == 0 {
				return nil
			}
			return build(name, own)
		})
	}
	table := func(of facts.Entity, kind facts.Kind) node {
		return each(of, func(_ string, own []*facts.Fact) ast.Value {
			return s.Table(x.NewTable(ofKind(own, kind)))
		})
	}
	return fixed(map[string]node{
		"users": each(facts.Users, func(name string, _ []*facts.Fact) ast.Value {
			return s.held(Session{User: name})
		}),
		"groups": each(facts.Groups, func(name string, _ []*facts.Fact) ast.Value {
			return s.held(Session{Groups: []string{name}})
		}),
		"roles": each(facts.Roles, func(name string, _ []*facts.Fact) ast.Value {
			return s.juniors(name)
		}),
		"all_literal":       plain{ast.Boolean(!x.RolesHavePatterns())},
		"implicit":          lazy(s.implicit),
		"role_grants":       table(facts.Roles, facts.Possesses),
		"role_prohibitions": table(facts.Roles, facts.Forbidden),
		"user_grants":       table(facts.Users, facts.Granted),
		"user_prohibitions": table(facts.Users, facts.Denied),
		"possessed": lazy(func() ast.Value {
			return cmp.Or(s.Table(x.Possessed()), ast.InternedEmptyObjectValue)
		}),
	})
}

// RoleSet returns the names of the roles as a Rego set.
func RoleSet(roles Roles) ast.Set {
	terms := make([]*ast.Term, len(roles))
	for i, role := range roles {
		terms[i] = ast.StringTerm(role.Name)
	}
	return ast.NewSet(terms...)
}

func (s *Store) held(session Session) ast.Value {
	return byNamespace(s.index.Scopes(session), func(namespace string) Roles {
		session.Namespace = namespace
		return s.index.Holdings(session).Held
	})
}

func (s *Store) juniors(name string) ast.Value {
	role := s.index.Role(name)
	var scopes []string
	for _, junior := range role.Closure("") {
		for _, f := range s.index.State.About(facts.Roles, junior.Name) {
			if f.Kind == facts.Inherits && f.Namespace != "" {
				scopes = append(scopes, f.Namespace)
			}
		}
	}
	return byNamespace(scopes, role.Closure)
}

func byNamespace(scopes []string, roles func(namespace string) Roles) ast.Value {
	object := ast.NewObject(ast.Item(ast.InternedEmptyString, ast.NewTerm(RoleSet(roles("")))))
	for _, namespace := range scopes {
		object.Insert(ast.StringTerm(namespace), ast.NewTerm(RoleSet(roles(namespace))))
	}
	return object
}

func (s *Store) implicit() ast.Value {
	var terms []*ast.Term
	for _, f := range s.index.Implicit() {
		user := s.index.Language(f.Permission().Object)
		entry := tree{"group": ast.String(f.Subject), "prefix": ast.String(user.Prefix), "user": ast.String(user.Expr)}
		terms = append(terms, ast.NewTerm(entry.value()))
	}
	return ast.NewArray(terms...)
}

// Table returns permissions in the form that the Rego library matches requests against, or nil for none.
func (s *Store) Table(t *Table) ast.Value {
	if t == nil {
		return nil
	}
	document := tree{}
	var patterns []*ast.Term
	pattern := func(f *facts.Fact) {
		p := f.Permission()
		object := s.index.Language(p.Object)
		patterns = append(patterns, ast.NewTerm(tree{
			"action":    ast.String(p.Action.Expr()),
			"object":    ast.String(object.Expr),
			"prefix":    ast.String(object.Prefix),
			"namespace": ast.String(f.Namespace),
			"global":    ast.Boolean(f.ObjectSyntax == facts.KubernetesURL),
		}.value()))
	}
	for _, f := range t.Literal() {
		if f.ObjectSyntax == facts.KubernetesURL {
			pattern(f)
		} else {
			document.add(f.Namespace, "literal", f.Object, f.Name)
		}
	}
	for _, f := range t.Patterns() {
		pattern(f)
	}
	if len(patterns) > 0 {
		document.set(ast.NewArray(patterns...), "patterns")
	}
	return document.value()
}
