// Command client uses Proviso as a library, from another module.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/proviso/proviso/reasoner"
)

func main() {
	ctx := context.Background()
	before := must(reasoner.Load(os.DirFS("old")))
	after := must(reasoner.Load(os.DirFS("new")))
	request := reasoner.Request{User: "bea", Action: "approve", Object: "invoices"}
	fmt.Println("before:", must(before.Decide(ctx, request)).Effect)
	fmt.Println("after:", must(after.Decide(ctx, request)).Effect)
	printFacts(must(after.Prove(ctx, request)).Proof)
	diff := must(reasoner.Compare(ctx, before, after))
	fmt.Printf("%d gained, %d lost\n", diff.Summary.Gained, diff.Summary.Lost)
}

func printFacts(proof *reasoner.Proof) {
	if proof.Kind == "fact" {
		fmt.Println(proof.Claim, proof.Source)
	}
	for _, premise := range proof.Premises {
		printFacts(premise)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
