package enforce

import (
	"context"
	"net/http"

	"github.com/proviso/proviso/reasoner"
)

// Middleware lets only permitted requests through. The function ask says what an HTTP
// request asks for; it must take the user from something that is authenticated.
//
// An error of ask is answered with 401, a denial with 403, and a decision whose reason
// is [reasoner.Error] with 500. The body tells nothing of the policy. To answer denials
// differently, or to log their errors, pass a function as denied; it may be nil.
func (e *Enforcer) Middleware(
	ask func(*http.Request) (reasoner.Request, error),
	denied func(http.ResponseWriter, *http.Request, reasoner.Decision, error),
) func(http.Handler) http.Handler {
	if denied == nil {
		denied = refuse
	}
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			request, err := ask(r)
			if err != nil {
				http.Error(w, http.StatusText(http.StatusUnauthorized), http.StatusUnauthorized)
				return
			}
			decision, err := e.Enforce(r.Context(), request)
			if !decision.Permitted() {
				denied(w, r, decision, err)
				return
			}
			next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), decisionKey{}, decision)))
		})
	}
}

func refuse(w http.ResponseWriter, _ *http.Request, decision reasoner.Decision, _ error) {
	status := http.StatusForbidden
	if decision.Reason == reasoner.Error {
		status = http.StatusInternalServerError
	}
	http.Error(w, http.StatusText(status), status)
}

type decisionKey struct{}

// DecisionFrom returns the permit that let a request through [Enforcer.Middleware].
func DecisionFrom(ctx context.Context) (reasoner.Decision, bool) {
	decision, ok := ctx.Value(decisionKey{}).(reasoner.Decision)
	return decision, ok
}
