package revision_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/revision"
)

func ExampleRevise() {
	ctx := context.Background()
	r, err := reasoner.Load(os.DirFS("../rego/finance"))
	if err != nil {
		log.Fatal(err)
	}
	change, err := revision.ParseChange(
		"hire.change",
		[]byte("+ possesses(admin_assist, modify, records)\n+ holds(emma, admin_assist)\n"),
	)
	if err != nil {
		log.Fatal(err)
	}
	v, err := revision.Revise(ctx, r, change, revision.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if err := revision.Repair(ctx, v.Result(), v.Diff.Findings); err != nil {
		log.Fatal(err)
	}
	fmt.Println("accepted:", v.Accepted)
	fmt.Println(v.Diff.Findings[0].Message)
	fmt.Println(v.Diff.Findings[0].Repairs[0].Steps)
	// Output:
	// accepted: false
	// P1 permits emma to modify records, which the exclusive P2 denies
	// [- holds(emma, admin_assist)]
}
