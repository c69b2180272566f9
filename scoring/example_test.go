package scoring_test

import (
	"context"
	"fmt"
	"log"

	"github.com/proviso/proviso/scoring"
)

var (
	approve = scoring.Permission{Action: "approve", Object: "loans"}
	read    = scoring.Permission{Action: "read", Object: "records"}
	modify  = scoring.Permission{Action: "modify", Object: "records"}
	bank    = []scoring.Role{
		{Name: "manager", Permissions: []scoring.Permission{approve, read}},
		{Name: "admin", Permissions: []scoring.Permission{modify}},
		{Name: "clerk", Permissions: []scoring.Permission{read}},
	}
)

func ExampleNew() {
	scores, err := scoring.New(bank, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range scores.Permissions() {
		fmt.Printf("%d. %s %s: severity %.3f\n", p.Rank, p.Action, p.Object, p.Severity)
	}
	admin, _ := scores.Role("admin")
	fmt.Printf("admin: damage %.3f, rank %d of %d\n", admin.Damage, admin.Rank, admin.Of)
	// Output:
	// 1. read records: severity 0.500
	// 2. approve loans: severity 0.250
	// 2. modify records: severity 0.250
	// admin: damage 0.340, rank 2 of 3
}

func ExampleScores_Choose() {
	scores, err := scoring.New(bank, nil)
	if err != nil {
		log.Fatal(err)
	}
	choice, err := scores.Choose(context.Background(), scoring.Goal{
		Needs: [][]string{scores.Holders(read), scores.Holders(modify)},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(choice.Roles, choice.Optimal)
	// Output: [admin clerk] true
}

func ExampleMutex_Assess() {
	mutex := scoring.DefaultMutex()
	fmt.Println(mutex.Assess(3, 3).Admitted, mutex.Assess(1, 1, 3, 3).Admitted)
	// Output: false true
}
