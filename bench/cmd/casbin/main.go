// Command casbin is Casbin as a whole process, with nothing else linked in.
//
//	casbin DIR USER ACTION OBJECT   prints true or false
//	casbin DIR                      prints each user's implicit permissions as CSV
package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/casbin/casbin/v2"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "casbin:", err)
		os.Exit(2)
	}
}

func run(args []string) error {
	if len(args) != 1 && len(args) != 4 {
		return fmt.Errorf("got %d arguments; give DIR [USER ACTION OBJECT]", len(args))
	}
	enforcer, err := casbin.NewEnforcer(filepath.Join(args[0], "model.conf"), filepath.Join(args[0], "policy.csv"))
	if err != nil {
		return err
	}
	if len(args) == 1 {
		return list(enforcer)
	}
	permitted, err := enforcer.Enforce(args[1], args[3], args[2])
	fmt.Println(permitted)
	return err
}

func list(enforcer *casbin.Enforcer) error {
	links, err := enforcer.GetGroupingPolicy()
	if err != nil {
		return err
	}
	var users []string
	for _, link := range links {
		users = append(users, link[0])
	}
	slices.Sort(users)
	rows := [][]string{{"user", "action", "object"}}
	for _, user := range slices.Compact(users) {
		permissions, err := enforcer.GetImplicitPermissionsForUser(user)
		if err != nil {
			return err
		}
		for _, p := range permissions {
			rows = append(rows, []string{user, p[2], p[1]})
		}
	}
	return csv.NewWriter(os.Stdout).WriteAll(rows)
}
