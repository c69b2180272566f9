package workload

import (
	"fmt"
	"strings"
)

// Moves counts the pairs of user and permission that a change gives and takes.
type Moves struct{ Gained, Lost int }

// Scenario is a consistent and complete workspace, before and after a change of one line.
type Scenario struct {
	Before, After Files
	Moves         Moves
	Request       Request // asked of Before
}

// Scenario adds [Standard.Suspension] and a permit to the tables. Its change gives a user a second role.
func (s Standard) Scenario(permit Files) Scenario {
	before := s.CSV().With(s.Suspension(), permit)
	user := s.Users / 2
	return Scenario{
		Before: before, After: before.appended(holdings, "%s,%s", User(user), Role(s.Roles()-1)),
		Moves: Moves{Gained: unsuspended(user, 1)}, Request: s.Ask(user, 0),
	}
}

// Revision returns a change file for a [Standard.Scenario]. Each step touches the
// holders of a role of its own, and none the auditors, so that the moves add up.
func (s Standard) Revision(steps int) (string, Moves) {
	var text strings.Builder
	var moves Moves
	for role := 1; role <= steps; role++ {
		user := role * usersPerRole
		far := (role + s.Roles()/2) % s.Roles()
		switch role % 4 {
		case 0:
			fmt.Fprintf(&text, "+ holds(%s, %s)\n", User(user), Role(s.Roles()-1))
			moves.Gained += unsuspended(user, 1)
		case 1:
			fmt.Fprintf(&text, "- holds(%s, %s)\n", User(user), Role(role))
			moves.Lost += unsuspended(user, 1)
		case 2:
			fmt.Fprintf(&text, "+ possesses(%s, read, %s)\n", Role(role), Object(ObjectOf(far)))
			moves.Gained += unsuspended(user, usersPerRole)
		case 3:
			fmt.Fprintf(&text, "- possesses(%s, read, %s)\n", Role(role), Object(ObjectOf(role)))
			moves.Lost += unsuspended(user, usersPerRole)
		}
	}
	return text.String(), moves
}

// unsuspended counts, among n users in a row, those whom the forbid leaves alone.
func unsuspended(first, n int) int {
	count := 0
	for user := first; user < first+n; user++ {
		if !Suspended(user) {
			count++
		}
	}
	return count
}
