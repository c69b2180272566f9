package rbac

import "github.com/proviso/proviso/reasoner/internal/logic"

// The parts that every request has, as variables of a formula.
var (
	UserVar      = logic.Var{Name: "user", Type: logic.Name, Rank: 1}
	ActionVar    = logic.Var{Name: "action", Type: logic.Name, Rank: 2}
	ObjectVar    = logic.Var{Name: "object", Type: logic.Name, Rank: 3}
	NamespaceVar = logic.Var{Name: "namespace", Type: logic.Text, Rank: 4}
	RecipientVar = logic.Var{Name: "delegate_to", Type: logic.Name, Rank: 5}
)
