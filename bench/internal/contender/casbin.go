package contender

import (
	"context"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
	stringadapter "github.com/casbin/casbin/v2/persist/string-adapter"

	"github.com/proviso/proviso/bench/internal/workload"
)

// Casbin is the plain enforcer, which keeps no decisions.
func Casbin(s workload.Standard) (Decider, error) {
	files := s.Casbin()
	m, err := model.NewModelFromString(files["model.conf"])
	if err != nil {
		return nil, err
	}
	enforcer, err := casbin.NewEnforcer(m, stringadapter.NewAdapter(files["policy.csv"]))
	return func(_ context.Context, q *workload.Request) (bool, error) {
		return enforcer.Enforce(q.User, q.Object, q.Action)
	}, err
}
