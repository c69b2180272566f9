package reasoner_test

import (
	"context"
	"fmt"
	"log"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/facts"
	"github.com/proviso/proviso/rego"
)

func Example() {
	// Any fs.FS will do, such as os.DirFS("access").
	r, err := reasoner.Load(rego.Finance())
	if err != nil {
		log.Fatal(err)
	}
	decision, err := r.Prove(context.Background(), reasoner.Request{User: "lisa", Action: "modify", Object: "records"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(decision.Effect, decision.Policies)
	for _, premise := range decision.Proof.Premises[0].Premises {
		fmt.Println(premise.Claim, "at", premise.Source)
	}
	// Output:
	// permit [P1 P2]
	// holds(lisa, admin) at facts.rego:5
	// possesses(admin, modify, records) at facts.rego:19
}

func ExampleReasoner_Access() {
	r, err := reasoner.Load(rego.Finance())
	if err != nil {
		log.Fatal(err)
	}
	listing, err := r.Access(context.Background(), reasoner.Query{Action: "approve", Object: "contract"})
	if err != nil {
		log.Fatal(err)
	}
	for _, line := range listing.Access {
		fmt.Println(line.User, "if", line.Condition)
	}
	// Output:
	// bob if context.co_approver == "lisa"
	// lisa if context.co_approver in {"bob", "tom"}
	// tom if context.co_approver == "lisa"
}

func ExampleCompare() {
	before, err := reasoner.Load(rego.Finance())
	if err != nil {
		log.Fatal(err)
	}
	after, err := before.Revised(reasoner.Edit{Add: []facts.Fact{{Kind: facts.Holds, Subject: "tom", Name: "manager"}}})
	if err != nil {
		log.Fatal(err)
	}
	diff, err := reasoner.Compare(context.Background(), before, after)
	if err != nil {
		log.Fatal(err)
	}
	for _, group := range diff.Gained {
		for _, p := range group.Permissions {
			fmt.Println(group.Users, "gain", p.Action, p.Object, "because of", group.Because)
		}
	}
	// Output:
	// [tom] gain approve loans because of [+ holds(tom, manager)]
}
