package check

import (
	"fmt"
	"slices"

	"github.com/proviso/proviso/internal/wording"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/decide"
	"github.com/proviso/proviso/reasoner/internal/rbac"
)

// unexpectedOrUnknown holds some users of one class to an expectation that they lack some access.
// If nothing shows that they have it, it is still undecided while they hold a role that is defined elsewhere.
func unexpectedOrUnknown(sa *analysis.SubjectAccess, e facts.Expectation, users []string) []violation {
	users = unlisted(sa, e, users)
	if len(users) == 0 {
		return nil
	}
	if found := unexpectedAccess(sa, e, users); found != nil {
		return found
	}
	if isOneRequest(e) {
		return nil // checkRequest knows which roles are active, and what the reason is.
	}
	var found []violation
	for _, h := range sa.ExternalRoles(0, -1) {
		request := requestOf(e)
		request.User = sa.Subject.User
		request.Groups = sa.Subject.Groups
		if e.Only != nil && e.Namespace == "" {
			request.Namespace = h.Namespace
		}
		if h.Namespace != "" && h.Namespace != request.Namespace || isBarred(sa, request) {
			continue
		}
		what := wording.Permission(e.Action, e.Object) + wording.In(request.Namespace)
		found = append(found, violation{
			rule:   Undecided,
			cause:  e.Fact().Value,
			detail: h.Role + " " + h.Namespace,
			users:  users,
			source: e.Source,
			describe: func(who string) string {
				return fmt.Sprintf("cannot tell whether %s may %s, against an expectation: %s",
					who, what, definedElsewhere(h.Role))
			},
		})
	}
	return found
}

// isBarred reports whether a request would be denied whatever a role granted. A pattern stands for too many to ask.
func isBarred(sa *analysis.SubjectAccess, request decide.Request) bool {
	if !(facts.Pattern{Text: request.Action}).Literal() || !(facts.Pattern{Text: request.Object}).Literal() {
		return false
	}
	var d decide.Decision
	sa.Sides[0].Decide(sa.Ctx, &request, decide.Options{AllRoles: true}, &d)
	return d.Reason == decide.Forbidden
}

// externalRoleThatMayGrant returns a role defined elsewhere that might turn a denial into a permit, or "".
func externalRoleThatMayGrant(s *analysis.Side, request decide.Request, reason decide.Reason) string {
	if reason != decide.NoGrant && reason != decide.Ungoverned {
		return ""
	}
	session := rbac.Session{User: request.User, Groups: request.Groups, Namespace: request.Namespace}
	roles := s.Index.Holdings(session).Held
	active := s.Index.Closure(request.Roles, request.Namespace)
	i := slices.IndexFunc(roles, func(role *rbac.Role) bool {
		return role.External() && (request.Roles == nil || active.Has(role.Name))
	})
	if i < 0 {
		return ""
	}
	return roles[i].Name
}

func definedElsewhere(role string) string {
	return "the role " + facts.Quote(role) + " is defined elsewhere; add its definition"
}
