package facts_test

import (
	"fmt"
	"log"

	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/reasoner/facts/table"
)

// Read a table, change one fact, and see what differs.
func Example() {
	rows, _, err := table.Read("staff.csv", "user,role\nlisa,admin\ntom,clerk\n")
	if err != nil {
		log.Fatal(err)
	}
	before, err := facts.NewState(rows)
	if err != nil {
		log.Fatal(err)
	}
	for _, f := range before.About(facts.Users, "lisa") {
		fmt.Println(f, "at", f.Source)
	}

	promotion, err := facts.Parse("holds(tom, manager, paris)")
	if err != nil {
		log.Fatal(err)
	}
	after, err := before.With([]facts.Fact{promotion}, nil)
	if err != nil {
		log.Fatal(err)
	}
	removed, added := facts.Difference(before, after)
	fmt.Println("removed", removed, "added", added)
	// Output:
	// holds(lisa, admin) at staff.csv:2
	// removed [] added [holds(tom, manager, paris)]
}
