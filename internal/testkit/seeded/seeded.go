// Package seeded makes the property tests of any package that imports it
// repeatable. -rapid.seed=0 on the command line picks a random seed again.
package seeded

import (
	"flag"

	_ "pgregory.net/rapid" // defines the flag
)

func init() {
	if err := flag.Set("rapid.seed", "20261220"); err != nil {
		panic(err)
	}
}
