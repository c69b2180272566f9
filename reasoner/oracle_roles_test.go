package reasoner_test

import (
	"regexp"
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/proviso/proviso/reasoner"
)

// This file is the role library by brute force over the statements of a world.

var compiledPatterns = map[string]*regexp.Regexp{}

func patternMatches(pattern, name string) bool {
	if compiledPatterns[pattern] == nil {
		expression, foreign := foreignPatterns[pattern]
		if !foreign {
			expression = `(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, `.*`) + `$`
		}
		compiledPatterns[pattern] = regexp.MustCompile(expression)
	}
	return compiledPatterns[pattern].MatchString(name)
}

// session answers for one request.
type session struct {
	statements []statement
	request    reasoner.Request
}

// about reports whether a statement is in a field of some records, and applies in the request's namespace.
func (s session) about(st statement, section string, subjects []string, field string) bool {
	return st.path[0] == section && slices.Contains(subjects, st.path[1]) &&
		(st.path[2] == field || st.path[2] == field+"_in" && st.path[3] == s.request.Namespace)
}

func (s session) elements(section string, subjects []string, field string) []string {
	var found []string
	for _, st := range s.statements {
		if s.about(st, section, subjects, field) {
			found = append(found, st.element)
		}
	}
	return found
}

func (s session) lists(section string, subjects []string, field, action, object string) bool {
	return slices.ContainsFunc(s.statements, func(st statement) bool {
		return s.about(st, section, subjects, field) && patternMatches(st.element, action) &&
			patternMatches(st.path[len(st.path)-1], object)
	})
}

func (s session) withJuniors(roles []string) []string {
	for range worldRoles {
		roles = slices.Concat(roles, s.elements("roles", roles, "inherits"))
	}
	return roles
}

func (s session) held(user string) []string {
	var groups []string
	if user == s.request.User {
		groups = slices.Clone(s.request.Groups)
	}
	for range worldGroups {
		for _, st := range s.statements {
			inner, isGroup := strings.CutPrefix(st.element, "group:")
			if st.path[2] == "members" && (isGroup && slices.Contains(groups, inner) || !isGroup && inner == user) {
				groups = append(groups, st.path[1])
			}
		}
	}
	return s.withJuniors(append(s.elements("users", []string{user}, "roles"), s.elements("groups", groups, "roles")...))
}

func (s session) narrowed(user string) bool { return user == s.request.User && s.request.Roles != nil }

func (s session) rolesOf(user string) []string {
	if s.narrowed(user) {
		return s.withJuniors(s.request.Roles)
	}
	return s.held(user)
}

func (s session) granted(user, action, object string) bool {
	return s.lists("roles", s.rolesOf(user), "permissions", action, object) ||
		!s.narrowed(user) && s.lists("users", []string{user}, "permissions", action, object)
}

func (s session) prohibited() bool {
	r := s.request
	return s.lists("roles", s.held(r.User), "forbidden", r.Action, r.Object) ||
		s.lists("users", []string{r.User}, "forbidden", r.Action, r.Object)
}

var libraryArity = map[string]int{
	"rbac.holds": 2, "rbac.roles_of": 1, "rbac.possesses": 3, "rbac.granted": 3, "rbac.is_user": 1, "rbac.is_in": 2,
}

// libraryDeclarations makes the functions of the library built-ins, so that no Rego of the product takes part.
var libraryDeclarations = func() map[string]*ast.Builtin {
	all := map[string]*ast.Builtin{}
	for name, arity := range libraryArity {
		operands := slices.Repeat([]types.Type{types.A}, arity)
		all[name] = &ast.Builtin{Name: name, Decl: types.NewFunction(operands, types.A)}
	}
	return all
}()

func (o *oracle) library() map[string]*topdown.Builtin {
	all := map[string]*topdown.Builtin{}
	for name, declaration := range libraryDeclarations {
		call := func(_ topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
			return yield(o.call(name, operands[:libraryArity[name]]))
		}
		all[name] = &topdown.Builtin{Decl: declaration, Func: call}
	}
	return all
}

func (o *oracle) call(function string, operands []*ast.Term) *ast.Term {
	s := o.session
	var names []string
	for _, operand := range operands {
		name, isName := operand.Value.(ast.String)
		if !isName {
			break
		}
		names = append(names, string(name))
	}
	switch {
	case function == "rbac.roles_of":
		roles := ast.NewSet()
		for _, user := range names {
			for _, role := range s.rolesOf(user) {
				roles.Add(ast.StringTerm(role))
			}
		}
		return ast.NewTerm(roles)
	case function == "rbac.is_in":
		path := ast.Ref{operands[0], ast.StringTerm("attributes"), ast.StringTerm("department")}
		department, err := o.users.Find(path)
		return ast.BooleanTerm(err == nil && department.Compare(operands[1].Value) == 0)
	case len(names) < len(operands):
		return ast.BooleanTerm(false)
	case function == "rbac.holds":
		return ast.BooleanTerm(slices.Contains(s.rolesOf(names[0]), names[1]))
	case function == "rbac.possesses":
		return ast.BooleanTerm(s.lists("roles", s.withJuniors(names[:1]), "permissions", names[1], names[2]))
	case function == "rbac.granted":
		return ast.BooleanTerm(s.granted(names[0], names[1], names[2]))
	}
	return ast.BooleanTerm(o.isUser(names[0]))
}
