package reasoner

import "github.com/proviso/proviso/reasoner/internal/workspace"

// DefaultLimits returns the limits that apply where [WithLimits] sets none.
func DefaultLimits() Limits { return Limits(workspace.Limits{}.WithDefaults()) }
