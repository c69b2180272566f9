package rbac

import "github.com/proviso/proviso/reasoner/internal/logic"

// The parts that every request has, as variables of a formula.
var (
	UserVar      = logic.User
	ActionVar    = logic.Action
	ObjectVar    = logic.Object
	NamespaceVar = logic.Namespace
	RecipientVar = logic.Recipient
)
