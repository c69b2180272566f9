package reasoner

import (
	"context"
	"slices"

	"github.com/proviso/proviso/reasoner/internal/access"
	"github.com/proviso/proviso/reasoner/internal/analysis"
	"github.com/proviso/proviso/reasoner/internal/policy"
)

// Query narrows a listing. Each field is one name, and an empty one stands for all.
type Query struct {
	// User may also be "*" or "group:NAME", as in listings.
	User, Action, Object, Namespace string
	// Groups are further groups that User is in.
	Groups []string
}

// Permission is an action on an object. Either may be a pattern, in the syntax of
// the file that it comes from; "*" is any. No namespace means every namespace, and none.
type Permission struct {
	Action    string `json:"action"`
	Object    string `json:"object"`
	Namespace string `json:"namespace,omitempty"`
}

// Access says that a user is permitted something.
type Access struct {
	// User is a name, "*" for any user whom the workspace does not name, or
	// "group:NAME" for such a user in a group whose members are not listed.
	User string `json:"user"`
	Permission
	// Condition is what the request must also satisfy, mostly in its context.
	Condition string `json:"condition,omitempty"`
	// Except is what the line does not grant after all. Another line may grant a part of that.
	Except []Permission `json:"except,omitempty"`
	// Via holds the roles that carry the permission, then "direct grant" and "policy ID" where they apply.
	Via []string `json:"via"`
	// Targets names those that have the line, if a [Repository] has several.
	Targets []string `json:"targets,omitempty"`
	// Grounds is what Via spells. It is set in every line that [Reasoner.Access] returns.
	Grounds *Grounds `json:"-"`
}

// AnyUser stands, in listings, findings and diffs, for any user whom the workspace does not name.
const AnyUser = analysis.Anyone

// Grounds is what a permission is had through.
type Grounds struct {
	Roles    []string // sorted
	Direct   bool     // whether the user has a direct grant
	Policies []string // by id
}

// words returns the grounds as [Access.Via] has them.
func (g *Grounds) words() []string {
	words := slices.Clip(orEmpty(g.Roles))
	if g.Direct {
		words = append(words, "direct grant")
	}
	for _, id := range g.Policies {
		words = append(words, "policy "+id)
	}
	return words
}

// ExternalRole says that a user holds a role whose definition is not in the workspace.
type ExternalRole struct {
	User      string `json:"user"`
	Role      string `json:"role"`
	Namespace string `json:"namespace,omitempty"`
}

// Listing is effective access, by user, object and action. Lines share their lists: do not change them.
type Listing struct {
	Access []Access `json:"access"`
	// External holds roles that may grant more than Access shows. Decisions count them as granting nothing.
	External []ExternalRole `json:"external,omitempty"`
	// Hints point out, for an empty listing, names in the query that the workspace does not know.
	Hints []string `json:"hints,omitempty"`
}

// Access lists what is permitted when all held roles count. It agrees with [Reasoner.Decide] on every request.
func (r *Reasoner) Access(ctx context.Context, query Query) (Listing, error) {
	q := access.Query(query.normal())
	users, err := access.List(ctx, r.decider, q)
	if err != nil {
		return Listing{}, err
	}
	rows := 0
	for _, user := range users {
		rows += len(user.Rows)
	}
	listing := Listing{Access: make([]Access, 0, rows)}
	// Users of one class share their rows, so each row is converted once.
	converted := map[*access.Row][]Access{}
	for _, user := range users {
		start := len(listing.Access)
		if len(user.Rows) > 0 {
			lines, ok := converted[&user.Rows[0]]
			if ok {
				listing.Access = append(listing.Access, lines...)
			} else {
				listing.Access = appendRows(listing.Access, user.Rows)
				converted[&user.Rows[0]] = listing.Access[start:]
			}
		}
		for i := start; i < len(listing.Access); i++ {
			listing.Access[i].User = user.User
		}
		for _, h := range user.External {
			listing.External = append(listing.External, ExternalRole{user.User, h.Role, h.Namespace})
		}
	}
	if rows == 0 {
		asked := &policy.Input{User: q.User, Action: q.Action, Object: q.Object, Groups: q.Groups}
		listing.Hints = r.hints(asked)
	}
	return listing, nil
}

func appendRows(lines []Access, rows []access.Row) []Access {
	for i, row := range rows {
		grounds := (*Grounds)(&rows[i].Grounds)
		lines = append(lines, Access{
			Permission: Permission(row.Permission),
			Condition:  row.Condition,
			Except:     permissions(row.Except),
			Via:        grounds.words(),
			Grounds:    grounds,
		})
	}
	return lines
}

func permissions(list []analysis.Permission) []Permission {
	var all []Permission
	for _, c := range list {
		all = append(all, Permission(c))
	}
	return all
}
