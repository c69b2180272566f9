// Package facts holds the access state: who holds which role, what each role
// possesses, and the constraints and expectations on both.
//
// Every input format is read into the same flat [Fact], which remembers its file
// and line. A [State] merges facts and indexes them by whom they are about. The
// readers, one for each format, are in the sub-packages.
package facts

// Kind says what a [Fact] states, and so which of its fields are set.
type Kind uint8

// The kinds of fact. Each comment gives the spelling, with the fields it uses.
const (
	IsUser        Kind = iota + 1 // is_user(Subject)
	Holds                         // holds(Subject, Name[, Namespace]): a user holds a role
	Member                        // member(Subject, Name): a user is in a group
	Granted                       // granted(Subject, Name, Object[, Namespace]): a direct grant of an action
	Denied                        // denied(Subject, Name, Object[, Namespace]): forbidden to one user
	UserAttribute                 // has(Subject, Name, Value), or is_in(Subject, Value) for a department

	IsGroup     // is_group(Subject)
	GroupHolds  // holds(group:Subject, Name[, Namespace])
	GroupMember // member(group:Subject, Name): a group is in a group
	Includes    // includes(Subject, Object): every user whose name matches Object is in the group

	IsRole      // is_role(Subject)
	IsExternal  // is_external(Subject): a role defined elsewhere, whose permissions are unknown
	Inherits    // inherits(Subject, Name[, Namespace])
	Possesses   // possesses(Subject, Name, Object[, Namespace])
	Forbidden   // forbidden(Subject, Name, Object[, Namespace]): forbidden to a role's holders
	Sensitivity // sensitivity(Subject, Value)
	Ratings     // ratings(Subject, Name, Value): the counts for one factor

	IsObject        // is_object(Subject)
	Offers          // offers(Subject, Name): an object declares an action
	ObjectAttribute // object_has(Subject, Name, Value)
	Damage          // damage(Subject, Name, Value): the weight of an action on an object

	Constrains // constraint(Subject, Value): Value encodes a [Constraint]
	Expects    // expect(Value): Value encodes an [Expectation]
)

// Entity is the sort of thing that a fact's subject names.
type Entity uint8

// The sorts of subject. Rules are the constraints and expectations.
const (
	Users Entity = iota
	Groups
	Roles
	Objects
	Rules
	entities
)

// About returns the sort of thing that facts of this kind have as their subject.
func (k Kind) About() Entity {
	switch {
	case k <= UserAttribute:
		return Users
	case k <= Includes:
		return Groups
	case k <= Ratings:
		return Roles
	case k <= Damage:
		return Objects
	}
	return Rules
}

// Fact is one statement about the access state. Two facts state the same thing
// when their [Fact.Key] values are equal.
type Fact struct {
	Kind Kind
	// ActionSyntax and ObjectSyntax say how Name and Object match a request.
	ActionSyntax, ObjectSyntax Syntax

	Subject string // whom or what the fact is about
	Name    string // the role, group, action, attribute or factor
	Object  string
	// Namespace confines the fact to requests in one namespace; empty means everywhere.
	Namespace string
	// Value is compact JSON with sorted keys, so that equal values are equal strings.
	Value string

	Source Source
}

// Key returns the fact without its place, for comparing and as a map key.
func (f Fact) Key() Fact {
	f.Source = Source{}
	return f
}

// Permission returns the action and object that a grant or prohibition is about.
func (f Fact) Permission() Permission {
	return Permission{Pattern{f.Name, f.ActionSyntax}, Pattern{f.Object, f.ObjectSyntax}}
}

// Declaration returns the fact that says only that the named thing exists.
// Rules have none.
func Declaration(of Entity, name string) Fact {
	return Fact{Kind: [entities]Kind{IsUser, IsGroup, IsRole, IsObject}[of], Subject: name}
}

// singleValued reports whether two facts of this kind with one subject and name
// must agree on their value.
func (k Kind) singleValued() bool {
	switch k {
	case UserAttribute, ObjectAttribute, Sensitivity, Ratings, Damage, Constrains:
		return true
	}
	return false
}
