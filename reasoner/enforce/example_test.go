package enforce_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/proviso/proviso/reasoner"
	"github.com/proviso/proviso/reasoner/enforce"
	"github.com/proviso/proviso/rego"
)

// The loan of the framework's paper: an applicant asks for 10,000 where the limit is 5,000.
func Example() {
	dir, err := os.MkdirTemp("", "audit")
	check(err)
	defer os.RemoveAll(dir)
	audit, err := enforce.OpenLog(filepath.Join(dir, "audit.jsonl"))
	check(err)
	defer audit.Close()
	lending, err := reasoner.Load(os.DirFS("../../testdata/lending"))
	check(err)

	say := func(format string) enforce.Handler {
		return func(_ context.Context, request reasoner.Request, _ reasoner.Decision) error {
			_, err := fmt.Printf(format+"\n", request.User)
			return err
		}
	}
	enforcer := enforce.New(lending, enforce.WithLog(audit),
		enforce.WithHandler("permit_notification", say("%s is told yes")),
		enforce.WithHandler("deny_notification", say("%s is told no")),
		enforce.WithHandler("termination", say("the application of %s is closed")),
	)
	decision, err := enforcer.Enforce(context.Background(), reasoner.Request{
		User: "alice", Action: "borrow", Object: "loans",
		Context: map[string]any{"identity": "verified", "reputation": "satisfied", "amount": 10000},
	})
	check(err)
	fmt.Println(decision.Effect, decision.Obligations)
	// Output:
	// alice is told no
	// the application of alice is closed
	// deny [deny_notification record termination]
}

func ExampleEnforcer_Middleware() {
	finance, err := reasoner.Load(rego.Finance())
	check(err)
	guard := enforce.New(finance).Middleware(func(r *http.Request) (reasoner.Request, error) {
		// The header stands for what authentication has established.
		return reasoner.Request{User: r.Header.Get("User"), Action: "modify", Object: "records"}, nil
	}, nil)
	handler := guard(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		decision, _ := enforce.DecisionFrom(r.Context())
		fmt.Fprintln(w, "modified under", decision.Policies)
	}))

	for _, user := range []string{"lisa", "tom"} {
		request := httptest.NewRequest(http.MethodPut, "/records", nil)
		response := httptest.NewRecorder()
		request.Header.Set("User", user)
		handler.ServeHTTP(response, request)
		fmt.Print(user, " ", response.Code, " ", response.Body)
	}
	// Output:
	// lisa 200 modified under [P1 P2]
	// tom 403 Forbidden
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}
