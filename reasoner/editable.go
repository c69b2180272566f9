package reasoner

import "github.com/proviso/proviso/reasoner/internal/workspace"

// Editable reports whether a revision can be written into a file of this format.
func (f File) Editable() bool { return workspace.Editable(f.Format) }
